// An app's use of the client that is generated from /openapi.json.
import createClient from "openapi-fetch";
import type { components, paths } from "./recsvc.js";

type Schemas = components["schemas"];

/** Gets a user's home page, plays the first title of its first row, and returns what it saw. */
export async function watch(baseUrl: string, key: string, user: string) {
  const client = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${key}` } });

  const page = await client.POST("/page", {
    body: { user_id: user, n: 1, rows: [{ kind: "recommend" }, { kind: "trending" }] },
  });
  if (page.error) {
    throw new Error(page.error.detail);
  }
  const row = page.data.rows[0];
  const item = row?.items[0];
  if (!row || !item) {
    throw new Error("the page is empty");
  }

  const play = { user_id: user, title_id: item.title_id, timestamp: 1700000000, list_id: row.list_id, position: 1 };
  const posted = await client.POST("/plays", { body: [play] });
  if (posted.error) {
    throw new Error(posted.error.detail);
  }

  const refused = await client.POST("/page", { body: { rows: [] } });
  return {
    kinds: page.data.rows.map(({ kind }) => kind),
    title: item.title_id,
    list: row.list_id,
    added: posted.data.added,
    refused: refused.error?.field,
  };
}

// The types catch these mistakes. If one is ever let through, tsc fails on its unused directive.

// @ts-expect-error A page needs rows.
export const pageWithoutRows: Schemas["PageLayoutInput"] = { user_id: "ana" };
// @ts-expect-error There is no such kind of row.
export const unknownRow: Schemas["RowLayoutInput"] = { kind: "newest" };
// @ts-expect-error A play needs a title.
export const playWithoutTitle: Schemas["NewPlayInput"] = { user_id: "ana" };
// @ts-expect-error An id is a string.
export const numberedUser: Schemas["NewPlayInput"] = { user_id: 42, title_id: "1" };
// @ts-expect-error There is no such arm.
export const unknownArm: Schemas["Answer"]["arm"] = "control";
