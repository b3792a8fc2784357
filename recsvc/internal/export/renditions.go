package export

import (
	"encoding/csv"
	"io"
	"strings"

	"github.com/recsvc/recsvc/catalog"
)

const renditionsHeader = "movieId,resolution,size_bytes,url,bitrate,codec,shared_bytes"

// WriteRenditions writes the renditions.csv of some titles.
func WriteRenditions(w io.Writer, titles []catalog.Title) error {
	s := &sheet{out: csv.NewWriter(w)}
	if err := s.out.Write(strings.Split(renditionsHeader, ",")); err != nil {
		return err
	}
	for _, t := range titles {
		for _, r := range t.Renditions {
			if err := s.rendition(t.ID, r); err != nil {
				return err
			}
		}
	}
	s.out.Flush()
	return s.out.Error()
}
