package clustertest

import (
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

// asServer in the environment makes the test binary a NATS server.
const asServer = "CLUSTERTEST_AS_SERVER"

// Self is an [Options.Command] that runs the test binary as the server, so that it can be
// killed outright. The package's TestMain must begin with [ServeIfAsked].
func Self(t testing.TB) func() *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return func() *exec.Cmd {
		cmd := exec.Command(self)
		cmd.Env = []string{asServer + "=1"}
		return cmd
	}
}

// ServeIfAsked returns at once, unless [Self] started this process. Then it never returns.
func ServeIfAsked() {
	if os.Getenv(asServer) == "" {
		return
	}
	if _, err := embed(os.Args[len(os.Args)-1]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	select {}
}

func embed(configFile string) (stop func(), err error) {
	options, err := server.ProcessConfigFile(configFile)
	if err != nil {
		return nil, err
	}
	options.NoSigs, options.NoLog = true, true
	s, err := server.NewServer(options)
	if err != nil {
		return nil, err
	}
	s.Start()
	return func() {
		s.Shutdown()
		s.WaitForShutdown()
	}, nil
}

func spawn(cmd *exec.Cmd, configFile string) (stop func(), err error) {
	cmd.Args = append(cmd.Args, "-c", configFile)
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return func() {
		_ = cmd.Process.Kill() // It may have ended.
		_ = cmd.Wait()
	}, nil
}
