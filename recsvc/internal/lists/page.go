package lists

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// maxRows is the most that a page may have.
const maxRows = 32

// PageLayout asks for the rows of a page. Its query holds for every row.
type PageLayout struct {
	UserID string      `json:"user_id,omitempty"`
	Rows   []RowLayout `json:"rows"`
	Query
}

// RowLayout asks for one row. Each field that its query has takes the place of the page's.
type RowLayout struct {
	Kind string `json:"kind"`
	// TitleID and By are for a related row. Title is another name for TitleID, as in a query string.
	TitleID string   `json:"title_id,omitempty"`
	Title   string   `json:"title,omitempty"`
	By      Relation `json:"by,omitempty"`
	Query
	// AllGenres and Plain hide those of the query, so that a row can also turn them off.
	AllGenres *AllGenres `json:"all_genres,omitempty"`
	Plain     *bool      `json:"plain,omitempty"`
}

// AsksPlain reports whether a row is asked for as a plain list, by itself or by the page.
func (p *PageLayout) AsksPlain(row int) bool { return *cmp.Or(p.Rows[row].Plain, &p.Plain) }

// Page is several lists from one plan, with no film or series twice.
type Page struct {
	Rows []PageRow `json:"rows"`
	// Ignored is that of an [Answer].
	Ignored []string `json:"ignored_parameters,omitempty"`
}

// PageRow is one list of a page.
type PageRow struct {
	Kind string `json:"kind"`
	Answer
}

const relatedKind = "related"

// rowKinds says how each kind of row is filled. The layout has the page's query laid under its own.
var rowKinds = map[string]func(*request, *RowLayout) (Answer, error){
	"recommend": func(r *request, _ *RowLayout) (Answer, error) { return r.recommend(), nil },
	"continue":  func(r *request, _ *RowLayout) (Answer, error) { return r.continuing(), nil },
	"trending":  func(r *request, row *RowLayout) (Answer, error) { return r.trending(row.Site != "") },
	relatedKind: func(r *request, row *RowLayout) (Answer, error) { return r.relatedRow(row.titleID(), row.By) },
}

// RowKinds returns the kinds that a row may have, in alphabetical order.
func RowKinds() []string { return slices.Sorted(maps.Keys(rowKinds)) }

// Page fills the rows in order, each from the films and series that the rows above it have left.
func (s *Snapshot) Page(layout PageLayout) (Page, error) {
	u, err := s.optionalUser(layout.UserID)
	if err != nil {
		return Page{}, err
	}
	rows, err := s.newRows(u, layout)
	if err != nil {
		return Page{}, err
	}
	page, shown := Page{Rows: make([]PageRow, len(rows))}, roaring.New()
	for i, row := range rows {
		if i > 0 {
			row.request.Exclude = union(row.request.Exclude, shown)
		}
		answer, err := rowKinds[row.layout.Kind](row.request, &row.layout)
		if err != nil {
			return Page{}, err
		}
		page.Rows[i] = PageRow{Kind: row.layout.Kind, Answer: answer}
		for k := range answer.Items {
			title, _ := s.catalog.Find(answer.Items[k].TitleID)
			s.leaveOut(shown, title)
		}
	}
	return page, nil
}

// union returns the titles of two sets, of which the first may be nil. The result must not be changed.
func union(first, second *roaring.Bitmap) *roaring.Bitmap {
	if first == nil {
		return second
	}
	return roaring.Or(first, second)
}

// An openRow has been checked, and is yet to be filled.
type openRow struct {
	layout  RowLayout
	request *request
}

// newRows checks a whole page before any work is done for it.
func (s *Snapshot) newRows(u *user, page PageLayout) ([]openRow, error) {
	if len(page.Rows) == 0 {
		return nil, refusal.Invalid("rows", `is required, as in [{"kind": "recommend"}]`)
	}
	if len(page.Rows) > maxRows {
		return nil, refusal.Invalid("rows", "holds %d rows, and the most is %d", len(page.Rows), maxRows)
	}
	// A fault in the page's own query is named there, and not in the first row that inherits it.
	if _, err := s.newRequest(u, page.Query); err != nil {
		return nil, err
	}
	rows, work := make([]openRow, len(page.Rows)), 0
	for i, layout := range page.Rows {
		if err := layout.check(); err != nil {
			return nil, inRow(i, err)
		}
		layout.inherit(&page.Query)
		r, err := s.newRequest(u, layout.Query)
		if err != nil {
			return nil, inRow(i, err)
		}
		if work += s.pagesPassed(&r.terms) + len(r.pins); work > maxPages {
			return nil, refusal.Invalid("rows", "have more than %d pins and pages of offset between them; ask for fewer rows at a time", maxPages)
		}
		rows[i] = openRow{layout: layout, request: r}
	}
	return rows, nil
}

func (row *RowLayout) titleID() string { return cmp.Or(row.TitleID, row.Title) }

func (row *RowLayout) check() error {
	switch {
	case rowKinds[row.Kind] == nil:
		return refusal.Invalid("kind", "%.64q is not one of %s", row.Kind, strings.Join(RowKinds(), ", "))
	case row.Title != "" && row.Title != row.titleID():
		return refusal.Invalid("title", "is another name for title_id, and the two differ")
	case row.Kind == relatedKind:
		return cmp.Or(refusal.CheckID("title_id", row.titleID()), row.By.check())
	case row.titleID() != "":
		return refusal.Invalid("title_id", "is only for a row of the kind %s", relatedKind)
	case row.By != "":
		return refusal.Invalid("by", "is only for a row of the kind %s", relatedKind)
	}
	return nil
}

// inherit fills in what the row's query leaves out. It goes by reflection, so that no field can be forgotten.
func (row *RowLayout) inherit(page *Query) {
	own, inherited := reflect.ValueOf(&row.Query).Elem(), reflect.ValueOf(page).Elem()
	for i := range own.NumField() {
		if !inherited.Field(i).IsZero() && own.Field(i).IsZero() {
			own.Field(i).Set(inherited.Field(i))
		}
	}
	row.Query.AllGenres = *cmp.Or(row.AllGenres, &page.AllGenres)
	row.Query.Plain = *cmp.Or(row.Plain, &page.Plain)
}

// inRow makes a refusal name the row of its field, as in rows[2].offset.
func inRow(number int, err error) error {
	fault, ok := errors.AsType[refusal.FieldError](err)
	if !ok {
		return err
	}
	field := fmt.Sprintf("rows[%d].%s", number, fault.Field)
	if cause, named := strings.CutPrefix(fault.Detail, fault.Field+" "); named {
		return refusal.Invalid(field, "%s", cause)
	}
	return refusal.FieldError{Field: field, Detail: field + ": " + fault.Detail}
}
