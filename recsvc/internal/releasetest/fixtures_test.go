package releasetest

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/recsvc/recsvc/recsvc/internal/programtest"
)

func TestMain(m *testing.M) { os.Exit(programtest.Main(m)) }

// checksums has the SHA-256 of each fixture. A later release adds files and lines, and changes none.
var checksums = map[string]string{
	"testdata/answers.json":              "5526c50b43fb2e401dd8353b824ef75ce91d6989de77036ae7f7ef09cbd362f3",
	"testdata/commands.json":             "599072a290fb98af99487888f7b230d8d2770828aa2748d9c72f13dcb048beb9",
	"testdata/export/movies.csv":         "d07505fca25a83bafb17234f9f5851c6d98927c0c3ea9b56a7b792e307a2ca09",
	"testdata/export/ratings.csv":        "0ea2f7ca5912a25124ddabda008382e7658ae19304da9573046cf5f4a01a2eb3",
	"testdata/export/renditions.csv":     "851f112ef695699b63fdae7b1fcbecbba5c96b8f2b4715da45319da330a11f31",
	"testdata/export/sites.yaml":         "36f790be8f4f637121379fdfbbb706a4eff2e3b4a9ec9ab6745157adf405d3a7",
	"testdata/export/users.csv":          "01fc4c7d548fc2cf25425a085361985152b8448bc0cee69a09d384843826ff50",
	"testdata/export/views.csv":          "054e242c61c4937c5b09a7a2f34f8f8ebae84ce11e32f7584c7a1a15f4f30e23",
	"testdata/jobs.json":                 "dbaace5edcb97156ed917408ed663998854761f740b40f9f83f3e19982be420c",
	"testdata/library.txtar":             "d4e7ea9c7c7fa3491f7db69644bdf1ba1aaaf2814967a28261c9de08a660243f",
	"testdata/log.zip":                   "3d859f545967f2e9d8e1883ed7f6c2a8946307b2766783804795d9bb7cee5d76",
	"testdata/node.zip":                  "8ada74634b574484b93e44b47ea5659831f199c03930be271a706a910db99406",
	"testdata/openapi.json":              "d1ad4b1fbf4fe1406c81d42f6953a9365fce9297899237ec08fd93f810869e0e",
	"testdata/shortened-log.zip":         "2f0ee409f6d65bb6621b135cfc9280016775b3859d8e03cfcf7eabbe0b82e6d1",
	"testdata/store.backup":              "e6905d2a8b05683560427188d02d3ca7df7b1ca9d0ad2d02f378e8616ad9ca50",
	"testdata/store.zip":                 "e683aede7dec69a663ffec20b72256e3ba6c8739e9b44b7f34d059e5c58d7967",
	"../crashtest/testdata/format1.json": "8392d9e2b4d3fd606b04b7b02e02e4a6d7ad694e33ceb4517db0b958c9b65360",
	"../crashtest/testdata/format1.zip":  "1a1166b249b37a186241b562514ae6e0ee44614d34b9718556f143769a0eab37",
}

func TestFixturesAreAsTheReleaseWroteThem(t *testing.T) {
	for path, want := range checksums {
		if got := fmt.Sprintf("%x", sha256.Sum256(readFile(t, path))); got != want {
			t.Errorf("%s has changed; restore it, and make the code read it as it was", path)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return content
}

// readJSON decodes a file in testdata.
func readJSON[T any](t *testing.T, name string) (value T) {
	t.Helper()
	check(t, json.Unmarshal(readFile(t, filepath.Join("testdata", name)), &value))
	return value
}

// unpack returns a temporary folder with the contents of an archive in testdata.
func unpack(t *testing.T, name string) string {
	t.Helper()
	archive, err := zip.OpenReader(filepath.Join("testdata", name))
	check(t, err)
	dir := t.TempDir()
	check(t, os.CopyFS(dir, archive))
	check(t, archive.Close())
	return dir
}
