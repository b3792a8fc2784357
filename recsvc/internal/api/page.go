package api

import (
	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
)

func (a *api) page(c *gin.Context) error {
	layout, err := readJSON[lists.PageLayout](c)
	if err != nil {
		return err
	}
	// A row's tenant comes over the page's, so it too is held to that of the key.
	for i := range layout.Rows {
		if _, err := tenantOf(c, layout.Rows[i].Tenant); err != nil {
			return err
		}
	}
	snapshot, err := a.snapshotFor(c, &layout.Query)
	if err != nil {
		return err
	}
	page, err := snapshot.Page(layout)
	if err != nil {
		return err
	}
	page.Ignored = ignoreAll(c.Request.URL.RawQuery)
	for i := range page.Rows {
		a.finishAnswer(c, &page.Rows[i].Answer, layout.AsksPlain(i))
	}
	e := newExchange()
	defer e.release()
	e.encoded = appendPage(e.encoded[:0], page)
	e.send(c)
	return nil
}
