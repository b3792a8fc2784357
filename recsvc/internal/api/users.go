package api

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/records"
)

func (a *api) userRoutes() []route {
	return []route{
		{
			id: "listUsers", method: "GET", path: "/users", summary: "List the users", access: readAccess,
			query:  append([]parameter{{name: "prefix", kind: "string", meaning: "Only the ids that begin with this"}}, pagingParameters...),
			answer: jsonOf[usersPage](), handle: answerWith(a.listUsers),
		},
		{
			id: "getUser", method: "GET", path: "/users/:id", summary: "Get a user's record and taste", access: readAccess,
			answer: jsonOf[records.User](), handle: getByID(a.app.Records.User),
		},
		{
			id: "putUser", method: "PUT", path: "/users/:id", summary: "Add or replace a user's record", access: writeAccess,
			body: jsonOf[records.User](), answer: jsonOf[records.User](), statuses: []int{http.StatusOK, http.StatusCreated},
			handle: putByID(a.putUser),
		},
		{
			id: "deleteUser", method: "DELETE", path: "/users/:id", summary: "Erase a user's record, ratings, plays and scores", access: writeAccess,
			statuses: []int{http.StatusNoContent}, handle: deleteByID(a.app.Records.DeleteUser),
		},
	}
}

// putUser takes all that GET gives, so that an answer can be edited and sent back.
func (a *api) putUser(ctx context.Context, id string, u records.User) (records.User, bool, error) {
	return a.app.Records.PutUser(ctx, id, u.User)
}

type usersPage struct {
	Users []records.UserSummary `json:"users"`
	Next  string                `json:"next,omitempty"`
}

func (a *api) listUsers(c *gin.Context) (usersPage, error) {
	after, limit, err := parsePaging(c.Request.URL.RawQuery)
	if err != nil {
		return usersPage{}, err
	}
	users, more, err := a.app.Records.Users(c.Query("prefix"), after, limit)
	page := usersPage{Users: users}
	if more {
		page.Next = encodeCursor(users[len(users)-1].ID)
	}
	return page, err
}
