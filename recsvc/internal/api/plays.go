package api

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/profiles"
	"github.com/recsvc/recsvc/recsvc/internal/records"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

var (
	listPlaysParameters = append(slices.Clone(pagingParameters),
		parameter{name: "latest", kind: "boolean", meaning: "Only the last plays, newest first; they come as one page"})
	deletePlaysParameters = []parameter{
		{name: "before", kind: "string", meaning: "A UTC date, or seconds since 1970; plays that began before it are deleted, and it must be given"},
	}
)

func (a *api) playRoutes() []route {
	return []route{
		{
			id: "addPlays", method: "POST", path: "/plays", summary: "Store plays", access: writeAccess, tenants: true,
			body: jsonOf[[]records.NewPlay]().or(jsonOf[records.NewPlay]()), answer: jsonOf[records.PlayCount](),
			handle: postBatch("play", records.MaxPlays, a.addPlays),
		},
		{
			id: "listPlays", method: "GET", path: "/users/:id/plays", summary: "List a user's plays, oldest first", access: readAccess, tenants: true,
			query: listPlaysParameters, answer: jsonOf[playsPage](), handle: answerWith(a.listPlays),
		},
		{
			id: "deletePlays", method: "DELETE", path: "/plays", summary: "Delete old plays", access: adminAccess,
			query: deletePlaysParameters, answer: jsonOf[records.Deleted](), handle: answerWith(a.deletePlays),
		},
	}
}

// A postedPlay takes any JSON for a list and a position, since a fault in the list's id must not cost the play.
type postedPlay struct {
	records.NewPlay
	ListID   json.RawMessage `json:"list_id"`
	Position json.RawMessage `json:"position"`
}

func (p postedPlay) play() records.NewPlay {
	play := p.NewPlay
	if p.ListID != nil && json.Unmarshal(p.ListID, &play.ListID) != nil {
		play.ListID = string(p.ListID) // It is no string, and so no id of ours.
	}
	if p.Position != nil && json.Unmarshal(p.Position, &play.Position) != nil {
		play.Position = new(0) // It is no whole number, and so no place in a list.
	}
	return play
}

func (a *api) addPlays(ctx context.Context, tenant string, posted []postedPlay) (records.PlayCount, error) {
	plays := make([]records.NewPlay, len(posted))
	for i, p := range posted {
		plays[i] = p.play()
	}
	return a.app.Records.AddPlays(ctx, tenant, plays)
}

type playsPage struct {
	Plays []profiles.Play `json:"plays"`
	Next  string          `json:"next,omitempty"`
}

func (a *api) listPlays(c *gin.Context) (page playsPage, err error) {
	user, err := pathID(c)
	if err != nil {
		return page, err
	}
	query, err := parsePlaysQuery(c.Request.URL.RawQuery)
	if err != nil {
		return page, err
	}
	var plays []profiles.Play
	if tenant := boundTenant(c.Request.Context()); query.latest {
		plays, err = a.app.Records.LatestPlays(tenant, user, query.limit)
	} else {
		plays, page.Next, err = a.app.Records.Plays(tenant, user, query.after, query.limit)
	}
	page.Plays = append([]profiles.Play{}, plays...)
	return page, err
}

// playsQuery says which of a user's plays are asked for.
type playsQuery struct {
	after  string // a cursor of the store's own
	limit  *int
	latest bool
}

func parsePlaysQuery(raw string) (query playsQuery, err error) {
	values, err := parseQuery(raw)
	if err != nil {
		return query, err
	}
	for _, name := range cursorNames {
		query.after = cmp.Or(query.after, values.Get(name))
	}
	if query.latest, err = strconv.ParseBool(cmp.Or(values.Get("latest"), "false")); err != nil {
		return query, refusal.Invalid("latest", "%.64q is not true or false", values.Get("latest"))
	}
	if query.latest && query.after != "" {
		return query, refusal.Invalid("latest", "gives one page, and cannot go with after")
	}
	query.limit, err = wholeNumber(values, "limit")
	return query, err
}

func (a *api) deletePlays(c *gin.Context) (records.Deleted, error) {
	values, err := parseStrictQuery(c.Request.URL.RawQuery, deletePlaysParameters, "before")
	if err != nil {
		return records.Deleted{}, err
	}
	before, err := records.ParseCutoff(values.Get("before"), time.Now())
	if err != nil {
		return records.Deleted{}, err
	}
	return a.app.Records.DeletePlays(c.Request.Context(), before)
}
