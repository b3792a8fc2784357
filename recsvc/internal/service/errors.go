package service

import (
	"errors"
	"fmt"
)

// FieldError is a request's fault.
type FieldError struct {
	Field string
	// Detail is a sentence that names the field and the cause.
	Detail string
}

func (e FieldError) Error() string { return e.Detail }

// Invalid returns a [FieldError] whose detail is the field's name and then the cause.
func Invalid(field, format string, args ...any) error {
	return FieldError{Field: field, Detail: field + " " + fmt.Sprintf(format, args...)}
}

// The reasons for which a well-formed request is refused. The text of an error
// that is one of these is fit to show to the caller.
var (
	ErrNotFound    = errors.New("not found")
	ErrForbidden   = errors.New("forbidden")
	ErrConflict    = errors.New("conflict")
	ErrUnavailable = errors.New("unavailable")
)

type refusal struct {
	reason error
	detail string
}

func (r refusal) Error() string { return r.detail }
func (r refusal) Unwrap() error { return r.reason }

func refuse(reason error, format string, args ...any) error {
	return refusal{reason, fmt.Sprintf(format, args...)}
}
