package api

import (
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"time"
)

// stallTimeout ends an upload or a download that has stopped moving. One that moves may take any time.
const stallTimeout = time.Minute

// A steadyBody fails a read that brings nothing within the timeout.
type steadyBody struct {
	io.ReadCloser
	connection *http.ResponseController
}

func (b steadyBody) Read(p []byte) (int, error) {
	_ = b.connection.SetReadDeadline(time.Now().Add(stallTimeout)) // Not every writer has deadlines.
	n, err := b.ReadCloser.Read(p)
	if err == nil || errors.Is(err, io.EOF) {
		_ = b.connection.SetReadDeadline(time.Time{})
	}
	return n, err
}

// A steadyListener accepts connections that fail a write of which the client takes nothing within the timeout.
type steadyListener struct {
	net.Listener
	timeout time.Duration
}

func (l steadyListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return newSteadyConn(conn, l.timeout), nil
}

type steadyConn struct {
	net.Conn
	timeout time.Duration
}

func newSteadyConn(conn net.Conn, timeout time.Duration) steadyConn {
	_ = conn.SetWriteDeadline(time.Now().Add(timeout)) // A closed connection fails its writes anyway.
	return steadyConn{conn, timeout}
}

// Write renews the deadline only once it has passed, so that most writes touch no timer.
func (c steadyConn) Write(p []byte) (written int, err error) {
	for renewed := false; ; renewed = true {
		n, err := c.Conn.Write(p[written:])
		if written += n; !errors.Is(err, os.ErrDeadlineExceeded) || renewed && n == 0 {
			return written, err
		}
		if err := c.Conn.SetWriteDeadline(time.Now().Add(c.timeout)); err != nil {
			return written, err
		}
	}
}

// SetWriteDeadline keeps net/http from lifting the deadline after each request.
func (steadyConn) SetWriteDeadline(time.Time) error { return nil }

// CloseWrite lets net/http deliver a refusal to a client that is still sending.
func (c steadyConn) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}
