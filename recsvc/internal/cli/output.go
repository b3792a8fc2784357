package cli

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/recsvc/recsvc/recsvc/internal/plans"
	"github.com/recsvc/recsvc/recsvc/internal/table"
)

func jsonFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("json", false, "print the result as JSON")
}

func writeJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// show prints a result as JSON or as a table.
func show[T any](cmd *cobra.Command, asJSON bool, value T, t table.Table) error {
	if asJSON {
		return writeJSON(cmd.OutOrStdout(), value)
	}
	return t.WriteText(cmd.OutOrStdout())
}

// note tells the user things beside the result.
func note(cmd *cobra.Command, notes ...string) {
	for _, text := range notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", table.Escape(text))
	}
}

// warn sets a warning apart from the notes and the result, with its reasons and what to do about it.
func warn[Reason string | plans.SettingChange](cmd *cobra.Command, headline string, reasons []Reason, advice string) {
	stderr := cmd.ErrOrStderr()
	fmt.Fprintf(stderr, "\nWARNING: %s:\n", table.Escape(headline))
	for _, reason := range reasons {
		fmt.Fprintln(stderr, "  -", table.Escape(fmt.Sprint(reason)))
	}
	fmt.Fprintln(stderr, table.Escape(advice))
}

// progress is a bar on stderr, if that is a terminal.
type progress struct{ bar *progressbar.ProgressBar }

func newProgress(cmd *cobra.Command, what string, options ...progressbar.Option) progress {
	return progress{progressbar.NewOptions64(1, append(options,
		progressbar.OptionSetWriter(cmd.ErrOrStderr()), progressbar.OptionSetVisibility(showsBars(cmd)),
		progressbar.OptionSetDescription(what), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(),
	)...)}
}

func showsBars(cmd *cobra.Command) bool {
	file, isFile := cmd.ErrOrStderr().(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

// printOverBar writes a line to stderr in place of any bar, which is drawn below it at its next step.
func printOverBar(cmd *cobra.Command, line string) {
	const eraseLine = "\r\x1b[K"
	if showsBars(cmd) {
		line = eraseLine + line
	}
	fmt.Fprintln(cmd.ErrOrStderr(), line)
}

// The bar's errors are those of writing to stderr, where they cannot be reported either.

func (p progress) set(done, total int64) {
	if total > 0 && total != p.bar.GetMax64() {
		p.bar.ChangeMax64(total)
	}
	_ = p.bar.Set64(done)
}

func (p progress) step(done, total int) { p.set(int64(done), int64(total)) }

func (p progress) clear() { _ = p.bar.Clear() }

// draft is an output file that takes its name only once it is whole. Making one
// before long work finds a bad path early.
type draft struct {
	*bufio.Writer
	file *os.File
	path string // empty where the file is a device or a pipe, and is written in place
}

func newDraft(path string) (*draft, error) {
	var file *os.File
	var err error
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	if info, missing := os.Lstat(target); missing == nil && !info.Mode().IsRegular() {
		file, err = os.OpenFile(path, os.O_WRONLY, 0)
		target = ""
	} else {
		file, err = os.OpenFile(fmt.Sprintf("%s.%d.tmp", target, os.Getpid()), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot write %s: %w", path, cause.Err)
	}
	return &draft{Writer: bufio.NewWriter(file), file: file, path: target}, err
}

func (d *draft) commit() error {
	if d.path == "" {
		return errors.Join(d.Flush(), d.file.Close())
	}
	if err := errors.Join(d.Flush(), d.file.Sync(), d.file.Close()); err != nil {
		return err
	}
	return os.Rename(d.file.Name(), d.path)
}

// discard removes a draft that was not committed.
func (d *draft) discard() {
	_ = d.file.Close()
	if d.path != "" {
		_ = os.Remove(d.file.Name())
	}
}
