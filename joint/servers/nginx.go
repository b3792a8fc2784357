package servers

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"net/url"
	"slices"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

// ring is the circle of nginx's "hash KEY consistent", in order. Each point has its
// position in the upper half and its server in the lower, so that of two at one
// position the earlier server's comes first.
type ring []uint64

func newRing(servers []catalog.Server, weights []int) (ring, error) {
	const pointsPerWeight = 160
	var r ring
	names := map[string]string{}
	for i, server := range servers {
		host, port, err := address(server.URL)
		if err != nil {
			return nil, fmt.Errorf("server %q: %w", server.Name, err)
		}
		key := host + "\x00" + port
		if other, taken := names[key]; taken {
			return nil, fmt.Errorf("servers %q and %q are both at %s:%s, so nginx's hash cannot tell them apart", other, server.Name, host, port)
		}
		names[key] = server.Name
		base, previous := crc32.ChecksumIEEE([]byte(key)), make([]byte, 4)
		for range weights[i] * pointsPerWeight {
			position := crc32.Update(base, crc32.IEEETable, previous)
			binary.LittleEndian.PutUint32(previous, position)
			r = append(r, uint64(position)<<32|uint64(i))
		}
	}
	slices.Sort(r)
	return r, nil
}

// address returns the two halves of a server line's HOST:PORT. An IPv6 host keeps its brackets.
func address(rawURL string) (host, port string, err error) {
	u, err := url.Parse(rawURL)
	if err != nil {
		return "", "", err
	}
	host, port = strings.TrimSuffix(u.Host, ":"+u.Port()), u.Port()
	switch {
	case port != "":
		return host, port, nil
	case u.Scheme == "https":
		return host, "443", nil
	}
	return host, "80", nil
}

func (r ring) server(titleID string) int {
	next, _ := slices.BinarySearch(r, uint64(crc32.ChecksumIEEE([]byte(titleID)))<<32)
	return int(uint32(r[next%len(r)]))
}
