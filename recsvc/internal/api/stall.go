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
	return steadyConn{conn, l.timeout}, nil
}

type steadyConn struct {
	net.Conn
	timeout time.Duration
}

func (c steadyConn) Write(p []byte) (written int, err error) {
	for {
		if err := c.SetWriteDeadline(time.Now().Add(c.timeout)); err != nil {
			return written, err
		}
		n, err := c.Conn.Write(p[written:])
		if written += n; err == nil || n == 0 || !errors.Is(err, os.ErrDeadlineExceeded) {
			return written, err
		}
	}
}

// CloseWrite lets net/http deliver a refusal to a client that is still sending.
func (c steadyConn) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}
