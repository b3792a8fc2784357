package accesslog

import (
	"container/heap"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// maxFiles bounds memory, since the files of an import are all open at once.
const maxFiles = 2000

// listFiles returns the paths, with each folder replaced by the files below it that are not hidden, and their total size.
func listFiles(paths []string) (files []string, size int64, err error) {
	for _, root := range paths {
		info, err := os.Stat(root)
		if err != nil {
			return nil, 0, err
		}
		if !info.IsDir() {
			files, size = append(files, root), size+info.Size()
			continue
		}
		err = fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || name == "." {
				return err
			}
			path, hidden := filepath.Join(root, name), strings.HasPrefix(entry.Name(), ".")
			if hidden && entry.IsDir() {
				return fs.SkipDir
			}
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && !hidden {
				files, size = append(files, path), size+info.Size()
			}
			return nil
		})
		if err != nil {
			return nil, 0, err
		}
	}
	if len(files) == 0 || len(files) > maxFiles {
		return nil, 0, fmt.Errorf("there are %d files, and an import takes from 1 to %d logs", len(files), maxFiles)
	}
	return files, size, nil
}

// A meter counts the bytes that are read from disk, and ends the reading once its context has ended.
type meter struct {
	ctx         context.Context
	done, total int64
	report      func(done, total int64)
}

func (m *meter) Write(p []byte) (int, error) {
	m.done += int64(len(p))
	if m.report != nil {
		m.report(m.done, m.total)
	}
	return len(p), m.ctx.Err()
}

// merge calls visit with every line of the files, each file's in their order, and otherwise the earliest first.
func merge(files []*logFile, visit func(*logFile, line)) error {
	waiting := byNextTime(slices.DeleteFunc(slices.Clone(files), func(f *logFile) bool { return len(f.ahead) == 0 }))
	heap.Init(&waiting)
	for len(waiting) > 0 {
		earliest := waiting[0]
		next, err := earliest.take()
		if err != nil {
			return err
		}
		visit(earliest, next)
		if len(earliest.ahead) == 0 {
			heap.Pop(&waiting)
		} else {
			heap.Fix(&waiting, 0)
		}
	}
	return nil
}

// byNextTime is a heap of files that have lines left.
type byNextTime []*logFile

func (h byNextTime) Len() int           { return len(h) }
func (h byNextTime) Less(i, j int) bool { return h[i].ahead[0].time.Before(h[j].ahead[0].time) }
func (h byNextTime) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *byNextTime) Push(f any)        { *h = append(*h, f.(*logFile)) }

func (h *byNextTime) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
