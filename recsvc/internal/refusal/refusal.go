// Package refusal has the errors with which a request, a setting or an option is
// refused. Their text is fit to show to the caller, which that of other errors is not.
package refusal

import (
	"errors"
	"fmt"
)

// FieldError says that one field of a request, or one setting, is not valid.
type FieldError struct {
	// Field is the name that it has in JSON, or in a query string.
	Field string
	// Detail is a sentence that says what is wrong.
	Detail string
}

func (e FieldError) Error() string { return e.Detail }

// Invalid returns a [FieldError] whose detail is the field's name and then the cause.
func Invalid(field, format string, args ...any) error {
	return FieldError{Field: field, Detail: field + " " + fmt.Sprintf(format, args...)}
}

// InField returns a [FieldError] for a cause that is a whole sentence already. It
// returns nil if the cause is nil, so it can wrap the call of a check.
func InField(field string, cause error) error {
	if cause == nil {
		return nil
	}
	return FieldError{Field: field, Detail: cause.Error()}
}

// The reasons for which a well-formed request is refused.
var (
	ErrNotFound    = errors.New("not found")
	ErrForbidden   = errors.New("forbidden")
	ErrConflict    = errors.New("conflict")
	ErrTooLarge    = errors.New("too large")
	ErrUnavailable = errors.New("unavailable")
)

// NotFound returns an [ErrNotFound] with a text for the caller.
func NotFound(format string, args ...any) error { return refuse(ErrNotFound, format, args...) }

// Forbidden returns an [ErrForbidden] with a text for the caller.
func Forbidden(format string, args ...any) error { return refuse(ErrForbidden, format, args...) }

// Conflict returns an [ErrConflict] with a text for the caller.
func Conflict(format string, args ...any) error { return refuse(ErrConflict, format, args...) }

// Unavailable returns an [ErrUnavailable] with a text for the caller.
func Unavailable(format string, args ...any) error { return refuse(ErrUnavailable, format, args...) }

// TooLarge returns an [ErrTooLarge] with a text for the caller, which should name the limit.
func TooLarge(format string, args ...any) error { return refuse(ErrTooLarge, format, args...) }

type explained struct {
	reason error
	detail string
}

func (e explained) Error() string { return e.detail }
func (e explained) Unwrap() error { return e.reason }

func refuse(reason error, format string, args ...any) error {
	return explained{reason, fmt.Sprintf(format, args...)}
}
