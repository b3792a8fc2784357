package releasetest

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

// rounding is how far a score or a share may differ between processors.
const rounding = 1e-4

// An exchange is a request and what the release answered. Of an error, only the status is kept.
type exchange struct {
	Method string          `json:"method"`
	Path   string          `json:"path"`
	Body   json.RawMessage `json:"body"`
	Status int             `json:"status"`
	Answer any             `json:"answer"`
}

func send(t *testing.T, method, url string, body []byte) (status int, answer []byte) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, url, bytes.NewReader(body))
	check(t, err)
	response, err := programtest.Client.Do(request)
	check(t, err)
	defer response.Body.Close()
	answer, err = io.ReadAll(response.Body)
	check(t, err)
	return response.StatusCode, answer
}

// checkAnswers sends the requests of a file in testdata, and holds the server to the release's answers.
func checkAnswers(t *testing.T, server *programtest.Server, name string) {
	t.Helper()
	for i, want := range readJSON[[]exchange](t, name) {
		checkAnswer(t, server, fmt.Sprintf("%s:%d", name, i+2), want)
	}
}

func checkAnswer(t *testing.T, server *programtest.Server, source string, want exchange) {
	t.Helper()
	place := fmt.Sprintf("%s: %s %s", source, want.Method, want.Path)
	status, answer := send(t, want.Method, server.URL+want.Path, want.Body)
	if status != want.Status {
		t.Errorf("%s: got %d %s, want %d", place, status, answer, want.Status)
	} else if want.Answer != nil {
		var got any
		check(t, json.Unmarshal(answer, &got))
		checkHolds(t, place+": ", got, want.Answer)
	}
}

// checkExport holds the server's data to the release's export.
func checkExport(t *testing.T, server *programtest.Server) {
	t.Helper()
	const released = "testdata/export"
	exported := t.TempDir()
	programtest.Run(t, "export", "--server", server.URL, exported)
	files, err := os.ReadDir(released)
	check(t, err)
	for _, file := range files {
		got := readExported(t, filepath.Join(exported, file.Name()))
		want := readExported(t, filepath.Join(released, file.Name()))
		checkHolds(t, file.Name(), got, want)
	}
}

// readExported decodes a YAML file, or a table as one object for each row.
func readExported(t *testing.T, path string) (document any) {
	t.Helper()
	if filepath.Ext(path) == ".yaml" {
		check(t, yaml.Unmarshal(readFile(t, path), &document))
		return document
	}
	lines, err := csv.NewReader(bytes.NewReader(readFile(t, path))).ReadAll()
	check(t, err)
	var rows []any
	for _, line := range lines[1:] {
		row := map[string]any{}
		for i, column := range lines[0] {
			row[column] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// checkHolds compares two decoded documents. They must be equal, but that objects may have gained fields.
func checkHolds(t *testing.T, place string, got, want any) {
	t.Helper()
	switch want := want.(type) {
	case map[string]any:
		if got, ok := got.(map[string]any); ok {
			for name, field := range want {
				checkHolds(t, place+"."+name, got[name], field)
			}
			return
		}
	case []any:
		if got, ok := got.([]any); ok && len(got) == len(want) {
			for i, element := range want {
				checkHolds(t, fmt.Sprintf("%s[%d]", place, i), got[i], element)
			}
			return
		}
	case float64:
		if got, ok := got.(float64); ok && sameNumber(got, want) {
			return
		}
	default:
		if got == want {
			return
		}
	}
	t.Errorf("%s is %v, want %v", place, got, want)
}

// sameNumber allows for rounding in scores and shares, and for none in sizes, counts and times.
func sameNumber(got, want float64) bool {
	const largestRounded = 100
	return got == want || math.Abs(want) < largestRounded && math.Abs(got-want) <= rounding
}
