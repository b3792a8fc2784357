package benchmark

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// command prepares a child that sees none of the user's settings: it has no
// RECSVC_* variable, and its folder has no recsvc.yaml.
func (r runner) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir = r.dir
	cmd.Env = slices.DeleteFunc(cmd.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "RECSVC_") })
	return cmd
}

// run waits for a child, and returns what it printed and what it cost.
func (r runner) run(ctx context.Context, program string, args ...string) ([]byte, Step, error) {
	cmd := r.command(ctx, program, args...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	start := time.Now()
	stdout, err := cmd.Output()
	if err != nil || ctx.Err() != nil {
		return nil, Step{}, failure(ctx, cmd, stderr.String())
	}
	return stdout, Step{Name: args[0], Seconds: time.Since(start).Seconds(), PeakBytes: peakBytes(cmd.ProcessState)}, nil
}

// runJSON runs one of recsvc's commands with --json.
func runJSON[T any](ctx context.Context, r runner, args ...string) (result T, step Step, err error) {
	stdout, step, err := r.run(ctx, r.Executable, append(args, "--json")...)
	if err != nil {
		return result, step, err
	}
	if err := json.Unmarshal(stdout, &result); err != nil {
		return result, step, fmt.Errorf("reading the output of %s: %w", args[0], err)
	}
	return result, step, nil
}

// failure explains why a child ended, in its own last words if it had any.
func failure(ctx context.Context, cmd *exec.Cmd, stderr string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	stderr = strings.TrimSpace(stderr)
	cause := strings.TrimPrefix(stderr[strings.LastIndexByte(stderr, '\n')+1:], "recsvc: ")
	switch {
	case cmd.ProcessState == nil:
		return fmt.Errorf("cannot start %s", cmd.Path)
	case cause == "" || !cmd.ProcessState.Exited():
		cause = cmd.ProcessState.String()
	}
	return fmt.Errorf("%s %s failed: %s", filepath.Base(cmd.Path), cmd.Args[1], cause)
}

// peakBytes is the most resident memory that a process had, mapped files included.
func peakBytes(state *os.ProcessState) int64 {
	usage, ok := state.SysUsage().(*syscall.Rusage)
	if !ok {
		return 0
	}
	peak := int64(usage.Maxrss) //nolint:unconvert // It is an int32 on 32-bit systems.
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak << 10
}
