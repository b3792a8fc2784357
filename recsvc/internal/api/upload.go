package api

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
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

func (a *api) importFiles(c *gin.Context) (result ingest.Uploaded, err error) {
	skip, err := strconv.ParseBool(c.DefaultQuery("skip_bad_rows", "false"))
	if err != nil {
		return result, refusal.Invalid("skip_bad_rows", "is neither true nor false")
	}
	dir, err := os.MkdirTemp("", "recsvc-upload-")
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	names, err := receiveFiles(c.Request, dir)
	if err != nil {
		return result, err
	}

	var options loaders.Options
	if skip {
		room := maxRejectedBytes
		options.SkipBadRow = func(row loaders.BadRow) error {
			rejected := ingest.Rejected{Path: names.Replace(row.Path), Line: row.Line, Cause: row.Cause.Error(), Cells: append([]string{}, row.Cells...)}
			if room -= len(rejected.Path) + len(rejected.Cause) + len(strings.Join(row.Cells, ",")); room < 0 {
				return errors.New("there are too many bad rows to send back; mend the files")
			}
			result.Rejected = append(result.Rejected, rejected)
			return nil
		}
	}
	result.Result, err = a.app.Import(c.Request.Context(), []string{dir}, options)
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
	request.Body = http.MaxBytesReader(nil, request.Body, maxUploadBytes)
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
	if _, onDisk := errors.AsType[*fs.PathError](err); err != nil && !onDisk {
		err = brokenUpload(err)
	}
	return file.Name(), errors.Join(err, file.Close())
}

func brokenUpload(cause error) error {
	if _, ok := errors.AsType[*http.MaxBytesError](cause); ok {
		return refusal.Invalid("body", "is larger than %d GiB", maxUploadBytes>>30)
	}
	return refusal.Invalid("body", "did not arrive whole: %v", cause)
}
