package api

import (
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
)

func (a *api) listRoutes() []route {
	answer := jsonOf[lists.Answer]()
	return []route{
		{
			id: "recommend", method: "GET", path: "/recommend", summary: "Recommend titles to a user", access: recommendAccess, tenants: true,
			query: onRecommend.parameters(), answer: answer, handle: a.answerQuery(onRecommend, (*lists.Snapshot).Recommend),
		},
		{
			id: "recommendForVisitor", method: "POST", path: "/recommend", summary: "Recommend from liked titles or genres", access: recommendAccess, tenants: true,
			body: jsonOf[lists.Visit](), answer: answer,
			handle: answerBody(a, (*lists.Snapshot).RecommendVisit, func(v *lists.Visit) *lists.Query { return &v.Query }),
		},
		{
			id: "rerank", method: "POST", path: "/rerank", summary: "Rerank another recommender's candidates to favour the cache", access: recommendAccess, tenants: true,
			body: jsonOf[lists.Reranking](), answer: answer,
			handle: answerBody(a, (*lists.Snapshot).Rerank, func(r *lists.Reranking) *lists.Query { return &r.Query }),
		},
		{
			id: "related", method: "GET", path: "/related", summary: "List titles to watch after a title", access: recommendAccess, tenants: true,
			query: onRelated.parameters(), answer: jsonOf[lists.Related](), handle: answerWith(a.related),
		},
		{
			id: "continueWatching", method: "GET", path: "/continue", summary: "List a user's unfinished titles and next episodes", access: recommendAccess, tenants: true,
			query: onContinue.parameters(), answer: answer, handle: a.answerQuery(onContinue, (*lists.Snapshot).Continue),
		},
		{
			id: "trending", method: "GET", path: "/trending", summary: "List the titles played most lately", access: recommendAccess, tenants: true,
			query: onTrending.parameters(), answer: answer, handle: a.answerQuery(onTrending, (*lists.Snapshot).Trending),
		},
		{
			id: "page", method: "POST", path: "/page", summary: "Get several rows with no title twice", access: recommendAccess, tenants: true,
			body: jsonOf[lists.PageLayout](), answer: jsonOf[lists.Page](), handle: a.page,
		},
	}
}

// snapshotFor keeps a query to the tenant of the request's key, and returns the snapshot that answers it.
func (a *api) snapshotFor(c *gin.Context, q *lists.Query) (snapshot *lists.Snapshot, err error) {
	if q.Tenant, err = tenantOf(c, q.Tenant); err != nil {
		return nil, err
	}
	return a.app.Snapshot()
}

// readListQuery is snapshotFor, for a query that is first read from the query string.
func (a *api) readListQuery(c *gin.Context, route listRoutes, q *listQuery) (*lists.Snapshot, error) {
	if err := route.parse(c.Request.URL.RawQuery, q); err != nil {
		return nil, err
	}
	return a.snapshotFor(c, &q.Query)
}

// An exchange is the memory that one request for a list needs. It is reused by the next.
type exchange struct {
	query   listQuery
	encoded []byte
}

var exchanges = sync.Pool{New: func() any { return new(exchange) }}

func newExchange() *exchange { return exchanges.Get().(*exchange) }

func (e *exchange) release() {
	e.query = listQuery{}
	exchanges.Put(e)
}

// answerQuery returns the handler of a route that takes a query string and gives a list.
func (a *api) answerQuery(route listRoutes, list func(s *lists.Snapshot, userID string, q lists.Query) (lists.Answer, error)) func(*gin.Context) error {
	return func(c *gin.Context) error {
		e := newExchange()
		defer e.release()
		snapshot, err := a.readListQuery(c, route, &e.query)
		if err != nil {
			return err
		}
		answer, err := list(snapshot, e.query.user, e.query.Query)
		if err == nil {
			answer.Ignored = e.query.ignored
			a.sendAnswer(c, e, answer, e.query.Plain)
		}
		return err
	}
}

func (a *api) related(c *gin.Context) (lists.Related, error) {
	q := listQuery{epsilon: new(lists.DefaultEpsilon)}
	snapshot, err := a.readListQuery(c, onRelated, &q)
	if err != nil {
		return lists.Related{}, err
	}
	related, err := snapshot.Related(lists.RelatedQuery{TitleID: q.title, UserID: q.user, By: lists.Relation(q.by), Epsilon: *q.epsilon, Query: q.Query})
	if err != nil {
		return lists.Related{}, err
	}
	if !q.Plain {
		a.metrics.countRelated(&related)
	}
	related.Ignored = q.ignored
	for i := range related.Items {
		a.makeAbsolute(c, &related.Items[i].URL)
	}
	return related, nil
}

// answerBody returns the handler of a route that takes a JSON body and gives a list.
func answerBody[Body any](a *api, list func(*lists.Snapshot, Body) (lists.Answer, error), queryOf func(*Body) *lists.Query) func(*gin.Context) error {
	return func(c *gin.Context) error {
		body, err := readJSON[Body](c)
		if err != nil {
			return err
		}
		snapshot, err := a.snapshotFor(c, queryOf(&body))
		if err != nil {
			return err
		}
		answer, err := list(snapshot, body)
		if err == nil {
			answer.Ignored = ignoreAll(c.Request.URL.RawQuery)
			e := newExchange()
			defer e.release()
			a.sendAnswer(c, e, answer, queryOf(&body).Plain)
		}
		return err
	}
}

var jsonContentType = []string{"application/json; charset=utf-8"}

func (a *api) sendAnswer(c *gin.Context, e *exchange, answer lists.Answer, plain bool) {
	a.finishAnswer(c, &answer, plain)
	e.encoded = appendAnswer(e.encoded[:0], answer)
	e.send(c)
}

// finishAnswer completes the urls of a list that is about to be sent. It counts the list as served
// unless the request asked for a plain one, which is only for comparison. A held-back user's list counts.
func (a *api) finishAnswer(c *gin.Context, answer *lists.Answer, plain bool) {
	if !plain {
		a.metrics.countAnswer(answer)
	}
	for i := range answer.Items {
		a.makeAbsolute(c, &answer.Items[i].URL)
	}
}

func (e *exchange) send(c *gin.Context) {
	c.Writer.Header()["Content-Type"] = jsonContentType
	_, _ = c.Writer.Write(e.encoded) // A client that has left cannot be told.
}
