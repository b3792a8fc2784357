package loaders

import (
	"bytes"
	"fmt"
	"path"
	"slices"
	"strings"
)

const lfsPointer = `a Git LFS pointer, not the data; fetch the file with "git lfs pull", or download it from its page`

func isLFSPointer(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimPrefix(head, []byte(byteOrder)), []byte("version https://git-lfs.github.com/spec/"))
}

// refusePointer fails the load if a pointer's name promises data that is needed, and otherwise skips it.
func (l *loader) refusePointer(src source) error {
	named := layoutNamed(strings.TrimSuffix(src.name, ".gz"))
	if named != nil && named.wanted(l.sink) || slices.Contains(archiveExtensions, path.Ext(src.name)) {
		return fmt.Errorf("%s: this is %s", src.path, lfsPointer)
	}
	l.skip(src.path, lfsPointer)
	return nil
}
