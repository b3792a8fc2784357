package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/ingest"
	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

const (
	maxUploadBytes   = 16 << 30
	maxUploadFiles   = 10_000
	maxRejectedBytes = 32 << 20
)

// importAccess is the level that each kind of file needs, which is that of the
// route that writes the same records. A kind that is not here needs admin access.
var importAccess = map[string]access{
	"titles":     writeAccess,
	"renditions": writeAccess,
	"users":      writeAccess,
	"ratings":    writeAccess,
	"plays":      writeAccess,
	"views":      writeAccess,
	"traffic":    writeAccess,
	"sites":      adminAccess,
}

func (a *api) importFiles(c *gin.Context) (result ingest.Uploaded, err error) {
	query, err := parseImportQuery(c.Request.URL.RawQuery)
	if err != nil {
		return result, err
	}
	err = a.app.Store().WithScratch("recsvc-upload-", func(dir string) error {
		names, err := receiveFiles(c.Request, dir)
		if err == nil {
			result, err = a.importReceived(c.Request.Context(), dir, names, query)
		}
		return err
	})
	return result, err
}

// permitKinds returns what refuses the kinds of file that are above a request's key.
func permitKinds(ctx context.Context) func(kind string) error {
	return func(kind string) error {
		needed := cmp.Or(importAccess[kind], adminAccess)
		if hasAccess(ctx, needed) {
			return nil
		}
		return refusal.Forbidden("importing %s needs %s access, and the key has %s access; nothing was imported", kind, needed, keyOf(ctx).access)
	}
}

// collectBadRows returns what adds each bad row to rejected, until they take too much memory.
func collectBadRows(rejected *[]ingest.Rejected, names *strings.Replacer) func(loaders.BadRow) error {
	const bytesOfAnEmptyCell = 16
	room := maxRejectedBytes
	return func(row loaders.BadRow) error {
		kept := ingest.Rejected{Path: names.Replace(row.Path), Line: row.Line, Cause: row.Cause.Error(), Cells: make([]string, len(row.Cells))}
		room -= len(kept.Path) + len(kept.Cause)
		for i, cell := range row.Cells {
			kept.Cells[i] = strings.Clone(cell) // The cell shares its memory with a large piece of the file.
			room -= bytesOfAnEmptyCell + len(cell)
		}
		if room < 0 {
			return errors.New("there are too many bad rows to send back; mend the files")
		}
		*rejected = append(*rejected, kept)
		return nil
	}
}

// importReceived imports the files in dir, and names them as their sender did.
func (a *api) importReceived(ctx context.Context, dir string, names *strings.Replacer, query importQuery) (result ingest.Uploaded, err error) {
	options := query.options
	options.Permit = permitKinds(ctx)
	if query.skipBadRows {
		options.SkipBadRow = collectBadRows(&result.Rejected, names)
	}
	run := a.app.Import
	if query.dryRun {
		run = a.app.TryImport
	}
	result.Result, err = run(ctx, []string{dir}, options)
	if errors.Is(err, refusal.ErrForbidden) {
		return result, refusal.Forbidden("%s", names.Replace(err.Error()))
	}
	if bad, ok := errors.AsType[ingest.InputError](err); ok {
		return result, refusal.FieldError{Field: "body", Detail: names.Replace(bad.Error())}
	}
	for i, file := range result.Files {
		result.Files[i].Path = names.Replace(file.Path)
	}
	for i, skipped := range result.Skipped {
		result.Skipped[i].Path = names.Replace(skipped.Path)
	}
	return result, err
}

// receiveFiles saves each file of a form in a numbered folder of its own, which
// keeps their order. It returns what turns those paths back into the sender's.
func receiveFiles(request *http.Request, dir string) (*strings.Replacer, error) {
	form, err := request.MultipartReader()
	if err != nil {
		return nil, refusal.Invalid("body", "is not a multipart form of files, as curl -F file=@ratings.csv sends")
	}
	var names []string
	for number := 0; ; number++ {
		part, err := form.NextPart()
		if err == io.EOF { //nolint:errorlint // A form that is cut short gives a wrapped EOF.
			return strings.NewReplacer(append(names, dir, "the upload")...), nil
		} else if err != nil {
			return nil, brokenUpload(err)
		}
		if number == maxUploadFiles {
			return nil, refusal.Invalid("body", "holds more than %d files", maxUploadFiles)
		}
		path, err := savePart(part, filepath.Join(dir, fmt.Sprintf("%05d", number)))
		if err != nil {
			return nil, err
		}
		_, parameters, _ := mime.ParseMediaType(part.Header.Get("Content-Disposition")) // savePart found a name in it.
		names = append(names, path, parameters["filename"])
	}
}

func savePart(part *multipart.Part, folder string) (path string, err error) {
	const longestName = 255
	name := part.FileName() // It is only the last element of the sender's path.
	if !filepath.IsLocal(name) || name == "." || len(name) > longestName || strings.ContainsRune(name, 0) {
		return "", refusal.Invalid("body", "has a part whose file name is missing or not usable: %.64q", name)
	}
	if err := os.Mkdir(folder, 0o700); err != nil {
		return "", err
	}
	file, err := os.Create(filepath.Join(folder, name))
	if err != nil {
		return "", err
	}
	_, err = io.Copy(file, part)
	return file.Name(), errors.Join(brokenUpload(err), file.Close())
}

func brokenUpload(cause error) error { return blameSender(cause, "did not arrive whole") }
