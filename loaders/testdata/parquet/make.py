"""Writes the Parquet files beside it from made-up rows. It needs pyarrow."""

import os
import shutil
import uuid
from datetime import date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq

os.chdir(os.path.dirname(os.path.abspath(__file__)))
SMALL = {"store_schema": False, "write_statistics": False}


def write(name, columns, **options):
    pq.write_table(pa.table(columns), name + ".parquet", **{**SMALL, **options})


# Each column is one case of TestParquetTypes.
moments = [datetime(2024, 1, 31, 20, 15), None, datetime(1970, 1, 1, 9, 0)]
decimals = [Decimal("7.000"), None, Decimal("-0.050")]
types = {
    **{f"int{n}": pa.array([7, None, -(2 ** (n - 1))], f"int{n}") for n in (8, 16, 32, 64)},
    **{f"uint{n}": pa.array([7, None, 2**n - 1], f"uint{n}") for n in (8, 16, 32, 64)},
    "float32": pa.array([0.1, float("nan"), 2.0**24], pa.float32()),
    "float64": pa.array([1234567890.0, None, 4.5]),
    "string": pa.array(["007", None, "Café"]),
    "category": pa.array(["a", None, "a"]).dictionary_encode(),
    "uuid": pa.array([uuid.UUID(int=255).bytes, None, None], pa.uuid()),
    "bool": pa.array([True, None, False]),
    "null": pa.nulls(3),
    "date": pa.array([date(2024, 1, 31), None, date(9999, 12, 31)]),
    **{f"time_{unit}": pa.array(moments, pa.timestamp(unit)) for unit in ("s", "ms", "us", "ns")},
    "time_zoned": pa.array(moments, pa.timestamp("us", "+09:00")),
    "decimal9": pa.array(decimals, pa.decimal128(9, 3)),
    "decimal18": pa.array(decimals, pa.decimal128(18, 3)),
    "decimal38": pa.array(decimals, pa.decimal128(38, 3)),
    "strings": pa.array([["a|b", None, "c"], None, []]),
    "numbers": pa.array([[1, 2], [], [3]]),
    "named": pa.array([[{"id": 1, "name": "Drama"}, {"id": 2, "name": "War"}], None, []]),
}
write("types", types)
write("types-plain", types, use_dictionary=False, store_decimal_as_integer=True, data_page_version="2.0")
write("types-int96", {"time_ns": types["time_ns"]}, use_deprecated_int96_timestamps=True)

# The same ratings in each way to store them, with several pages and row groups.
rows = range(120)
ratings = {
    "user_id": [f"u{i // 7}" for i in rows],
    "item_id": pa.array([i % 11 for i in rows], pa.int32()),
    "rating": [1 + i % 9 / 2 for i in rows],
    "timestamp": pa.array([None if i % 5 == 0 else 1706659200 + i for i in rows], pa.timestamp("s")),
}
paged = {"row_group_size": 70, "data_page_size": 1, "write_batch_size": 40}
for codec in ("none", "snappy", "gzip", "zstd", "brotli", "lz4"):
    write("ratings-" + codec, ratings, compression=codec, **paged)
write("ratings-v2", ratings, data_page_version="2.0", write_page_checksum=True, write_statistics=True, **paged)
write("ratings-fallback", ratings, dictionary_pagesize_limit=16, **paged)
for name, strings in (("delta", "DELTA_BYTE_ARRAY"), ("lengths", "DELTA_LENGTH_BYTE_ARRAY")):
    encodings = {"user_id": strings, "item_id": "DELTA_BINARY_PACKED", "rating": "BYTE_STREAM_SPLIT", "timestamp": "DELTA_BINARY_PACKED"}
    write("ratings-" + name, ratings, use_dictionary=False, column_encoding=encodings, compression="none", **paged)

# One table of each other kind.
write("movies", {
    "id": [1.0, 2.0],
    "title": ["Café, Noir", "Blue Kiln"],
    "genres": [["Drama", "War"], []],
    "crew": [{"director": "Ana", "writer": "Bo"}, None],
    "withdrawn": [False, True],
    "available_until": [date(2030, 1, 31), None],
}, data_page_size=1, write_batch_size=1)
write("renditions", {"movieId": [1], "resolution": [1080], "size_bytes": [4.2e9], "urls": [["/1/a.m3u8", "/1/b.mpd"]]})
write("users", {"userId": ["ana", "bo"], "max_resolution": ["720p", None], "tolerance": [Decimal("0.100"), None]})
write("scores", {"userId": ["ana"], "movieId": [1], "score": pa.array([0.83], pa.float32())})

shutil.rmtree("views", ignore_errors=True)
views = {"movieId": [1, 2], "date": [date(2024, 12, 31)] * 2, "region": ["far north", "south"], "views": [420, 7]}
pq.write_to_dataset(pa.table(views), "views", partition_cols=["region"], basename_template="part-{i}.parquet")

write("bad-rows", {"userId": [b"ana", b"bo", b"\xff", b"cy"], "movieId": [1.0, 1e17, 1.0, 2.0], "rating": ["4", "3", "3", "four"]})
write("bad-type", {"userId": [{"a": 1, "b": 2}], "movieId": [1], "rating": [4]})
