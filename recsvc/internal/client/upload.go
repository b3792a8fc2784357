package client

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"strings"
)

// Upload streams files, and those in folders, as a multipart form, and returns
// the body of the answer. Progress is told the bytes sent, and their total.
func (c *Client) Upload(ctx context.Context, path string, paths []string, progress func(done, total int64)) (io.ReadCloser, error) {
	files, total, err := listFiles(paths)
	if err != nil {
		return nil, err
	}
	reader, writer := io.Pipe()
	defer func() { _ = reader.Close() }() // It ends the writer, if the server has answered early.
	form, meter := multipart.NewWriter(writer), &meter{total: total, report: progress}
	go func() {
		for _, file := range files {
			if err := addFile(form, file, meter); err != nil {
				writer.CloseWithError(err)
				return
			}
		}
		writer.CloseWithError(form.Close())
	}()
	return c.Do(ctx, http.MethodPost, path, form.FormDataContentType(), reader)
}

// listFiles leaves out what is hidden within folders, as an import does.
func listFiles(paths []string) (files []string, total int64, err error) {
	for _, root := range paths {
		info, err := os.Stat(root)
		if err != nil {
			return nil, 0, err
		}
		if !info.IsDir() {
			files, total = append(files, root), total+info.Size()
			continue
		}
		err = fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || name == "." {
				return err
			}
			path, hidden := filepath.Join(root, name), strings.HasPrefix(entry.Name(), ".") || entry.Name() == "__MACOSX"
			if hidden && entry.IsDir() {
				return fs.SkipDir
			}
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && !hidden {
				files, total = append(files, path), total+info.Size()
			}
			return nil
		})
		if err != nil {
			return nil, 0, err
		}
	}
	return files, total, nil
}

func addFile(form *multipart.Writer, path string, meter io.Writer) error {
	part, err := form.CreateFormFile("file", path)
	if err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(io.MultiWriter(part, meter), file)
	return errors.Join(err, file.Close())
}

type meter struct {
	done, total int64
	report      func(done, total int64)
}

func (m *meter) Write(p []byte) (int, error) {
	m.done += int64(len(p))
	m.report(m.done, m.total)
	return len(p), nil
}
