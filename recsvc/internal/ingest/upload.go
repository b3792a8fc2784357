package ingest

// Uploaded is the result of an import through the API.
type Uploaded struct {
	Result
	Rejected []Rejected `json:"rejected,omitempty"`
}

// Rejected is a bad row that was skipped.
type Rejected struct {
	Path  string   `json:"path"`
	Line  int      `json:"line"`
	Cause string   `json:"cause"`
	Cells []string `json:"cells"`
}

// InputError is a fault in the files, as against one in the store.
type InputError struct{ error }

func (e InputError) Unwrap() error { return e.error }
