package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// escapedInParameter is what a browser has escaped after JavaScript's encodeURIComponent.
const escapedInParameter = "\"#$%&'+,/:;<=>?@[\\]^`{|}"

// property is an EssentialProperty or a SupplementalProperty.
type property struct {
	Scheme        string     `xml:"schemeIdUri,attr"`
	Query         *queryInfo `xml:"UrlQueryInfo"`
	ExtendedQuery *queryInfo `xml:"ExtUrlQueryInfo"`
}

// queryInfo tells players to add a query to each segment's address (ISO/IEC 23009-1, annex I).
type queryInfo struct {
	Template         string `xml:"queryTemplate,attr"`
	UseManifestQuery bool   `xml:"useMPDUrlQuery,attr"`
	Query            string `xml:"queryString,attr"`
	Requests         string `xml:"includeInRequests,attr"`
	Remote           string `xml:"href,attr"`
}

// addQueries adds a level's queries to those of the levels around it.
func (t *track) addQueries(l level) error {
	for _, p := range slices.Concat(l.Essential, l.Supplemental) {
		info := cmp.Or(p.ExtendedQuery, p.Query)
		if info == nil {
			continue
		}
		query, err := info.forSegments(t.manifestQuery)
		if err != nil {
			return fmt.Errorf("UrlQueryInfo: %w", err)
		}
		t.query = joinQueries(t.query, query)
		if len(t.query) > maxAddressBytes {
			return errLongAddress
		}
		if err := t.list.spend(len(t.query)); err != nil {
			return err
		}
	}
	return nil
}

// forSegments returns the query to add. Where dash.js and the standard differ
// it fails, since the fill could confirm addresses that no viewer asks for.
// Its errors do not quote the query, which may hold a token.
func (q *queryInfo) forSegments(manifestQuery string) (string, error) {
	if !q.UseManifestQuery {
		manifestQuery = ""
	}
	switch {
	case !slices.Contains(strings.Fields(cmp.Or(q.Requests, "segment")), "segment"):
		return "", nil
	case q.Remote != "":
		return "", errRemote
	case q.Template == "":
		return "", nil
	case q.Template != "$querypart$":
		return "", errors.New("only the queryTemplate $querypart$ is supported")
	case manifestQuery != "" && q.Query != "":
		return "", errors.New("players differ on the order of queryString and the manifest's own query: use only one")
	}
	query := escape(cmp.Or(manifestQuery, q.Query), escapedInQuery)
	if query != "" && query != reencode(query) {
		return "", errors.New("players differ on how to spell this query: write it as name=value pairs, escaped as by encodeURIComponent")
	}
	return query, nil
}

// reencode takes a query apart and writes it again, as dash.js does. It returns "" for a malformed one.
func reencode(query string) string {
	var pairs []string
	for pair := range strings.SplitSeq(query, "&") {
		name, value, _ := strings.Cut(pair, "=")
		name, nameErr := url.QueryUnescape(name)
		value, valueErr := url.QueryUnescape(value)
		if nameErr != nil || valueErr != nil {
			return ""
		}
		pairs = append(pairs, escape(name, escapedInParameter)+"="+escape(value, escapedInParameter))
	}
	return strings.Join(pairs, "&")
}

func joinQueries(first, second string) string {
	if first == "" || second == "" {
		return first + second
	}
	return first + "&" + second
}
