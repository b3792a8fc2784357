package api

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/service"
)

func (a *api) userRoutes() []route {
	return []route{
		{
			id: "listUsers", method: "GET", path: "/users", summary: "List everyone who has a record or a rating", access: readAccess,
			query:  append([]parameter{{name: "prefix", kind: "string", meaning: "Only the ids that begin with this"}}, pagingParameters...),
			answer: jsonOf[usersPage](), handle: answerWith(a.listUsers),
		},
		{
			id: "getUser", method: "GET", path: "/users/:id", summary: "Read a user, their settings in effect and their genre profile", access: readAccess,
			answer: jsonOf[service.User](), handle: getByID(a.service.User),
		},
		{
			id: "putUser", method: "PUT", path: "/users/:id", summary: "Add or replace a user's record", access: writeAccess,
			body: jsonOf[service.User](), answer: jsonOf[service.User](), statuses: []int{http.StatusOK, http.StatusCreated},
			handle: putByID(a.putUser),
		},
		{
			id: "deleteUser", method: "DELETE", path: "/users/:id", summary: "Erase a user's record, ratings and scores", access: writeAccess,
			statuses: []int{http.StatusNoContent}, handle: deleteByID(a.service.DeleteUser),
		},
	}
}

// putUser takes all that GET gives, so that an answer can be edited and sent back.
func (a *api) putUser(ctx context.Context, id string, u service.User) (service.User, bool, error) {
	return a.service.PutUser(ctx, id, u.User)
}

type usersPage struct {
	Users []service.UserSummary `json:"users"`
	Next  string                `json:"next,omitempty"`
}

func (a *api) listUsers(c *gin.Context) (usersPage, error) {
	after, limit, err := parsePaging(c.Request.URL.RawQuery)
	if err != nil {
		return usersPage{}, err
	}
	users, more, err := a.service.Users(c.Query("prefix"), after, limit)
	page := usersPage{Users: users}
	if more {
		page.Next = encodeCursor(users[len(users)-1].ID)
	}
	return page, err
}
