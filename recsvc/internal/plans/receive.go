package plans

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/recsvc/recsvc/catalog"
)

// The two objects in the JSON of a [Bundle].
const partsSection, usersSection = "parts", "users"

// maxParts is well above the number of parts that a plan has.
const maxParts = 16

// ReceiveBundle reads the JSON of a bundle from a stream. The stream first goes to a
// file in dir, while its form and its plan are checked. Only then is the rest decoded,
// so a bundle is in memory once, and what is no bundle is not there at all.
func ReceiveBundle(stream io.Reader, dir string) (b Bundle, err error) {
	file, err := os.Create(filepath.Join(dir, "bundle"))
	if err != nil {
		return b, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	lengths, err := surveyBundle(io.TeeReader(stream, file))
	if err != nil {
		return b, err
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return b, err
	}
	return decodeBundle(file, lengths)
}

// surveyBundle checks all that it can without keeping anything. It returns the
// length in base64 of each part but the plan.
func surveyBundle(stream io.Reader) (lengths map[string]int64, err error) {
	lengths = map[string]int64{}
	err = scanBundle(stream, func(section, name string, encoded io.Reader) (err error) {
		_, repeated := lengths[name]
		switch {
		case section == usersSection:
			if err := catalog.CheckID(name); err != nil {
				return fmt.Errorf("a user's id %w", err)
			}
			return nil
		case repeated || len(lengths) == maxParts:
			return fmt.Errorf("its part %.64q is one too many", name)
		case name == planPart:
			lengths[name] = 0
			return checkPlanPart(base64.NewDecoder(base64.StdEncoding, encoded))
		}
		lengths[name], err = io.Copy(io.Discard, encoded)
		return err
	})
	if _, hasPlan := lengths[planPart]; err == nil && !hasPlan {
		err = errors.New("it holds no plan")
	}
	return lengths, err
}

func checkPlanPart(part io.Reader) error {
	var plan Plan
	if err := json.NewDecoder(part).Decode(&plan); err != nil {
		return fmt.Errorf("its plan cannot be read: %w", err)
	}
	if len(plan.Sites) == 0 {
		return errors.New("its plan has no site")
	}
	return plan.Check()
}

func decodeBundle(stream io.Reader, lengths map[string]int64) (Bundle, error) {
	b := Bundle{Parts: map[string][]byte{}, Users: map[string][]byte{}}
	var record bytes.Buffer
	err := scanBundle(stream, func(section, name string, encoded io.Reader) error {
		decoded := base64.NewDecoder(base64.StdEncoding, encoded)
		if section == usersSection {
			record.Reset()
			_, err := record.ReadFrom(decoded)
			b.Users[name] = bytes.Clone(record.Bytes())
			return err
		}
		// With this much room the buffer never grows, which would copy it.
		part := bytes.NewBuffer(make([]byte, 0, base64.StdEncoding.DecodedLen(int(lengths[name]))+bytes.MinRead))
		_, err := part.ReadFrom(decoded)
		b.Parts[name] = part.Bytes()
		return err
	})
	return b, err
}
