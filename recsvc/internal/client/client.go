// Package client calls a running recsvc server, for the commands' --server flag.
package client

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"syscall"

	"github.com/recsvc/recsvc/recsvc/internal/table"
)

// Client is safe for concurrent use.
type Client struct {
	base, key string
	http      http.Client
}

// New returns a client of the server at an http or https address. The key may be empty.
func New(address, key string) (*Client, error) {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || u.RawQuery != "" {
		return nil, errors.New("--server is not an address such as http://127.0.0.1:8080; a key goes in RECSVC_KEY")
	}
	c := &Client{base: strings.TrimSuffix(u.String(), "/"), key: key}
	// The key is for this server alone.
	c.http.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return c, nil
}

// NewProbe returns a client for the health routes of a server on this machine. It goes through no
// proxy. It accepts any certificate, since that names the server's public host, and so it sends no key.
func NewProbe(address string) (*Client, error) {
	c, err := New(address, "")
	if err != nil {
		return nil, err
	}
	c.http.Transport = &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}
	return c, nil
}

// Do sends a request, and returns the body of a successful answer, which the caller must close.
func (c *Client) Do(ctx context.Context, method, path, contentType string, body io.Reader) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.base+path, body)
	if err != nil {
		return nil, err
	}
	if contentType != "" {
		request.Header.Set("Content-Type", contentType)
	}
	if c.key != "" {
		request.Header.Set("Authorization", "Bearer "+c.key)
	}
	response, err := c.http.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return nil, fmt.Errorf("server %s: %w%s", c.base, failure.Err, remedy(failure.Err))
	} else if err != nil {
		return nil, err
	}
	if response.StatusCode >= http.StatusMultipleChoices {
		defer response.Body.Close()
		return nil, c.refusal(response)
	}
	return response.Body, nil
}

// remedy says what to do about the usual failures to connect.
func remedy(err error) string {
	if _, ok := errors.AsType[x509.UnknownAuthorityError](err); ok {
		return "; name a private authority's certificate in SSL_CERT_FILE"
	}
	if errors.Is(err, syscall.ECONNREFUSED) {
		return "; start `recsvc serve` there, or use --data in place of --server"
	}
	return ""
}

func (c *Client) refusal(response *http.Response) error {
	const mostBytes = 64 << 10
	var problem struct {
		Detail string `json:"detail"`
	}
	if json.NewDecoder(io.LimitReader(response.Body, mostBytes)).Decode(&problem) != nil || problem.Detail == "" {
		return fmt.Errorf("server %s answers %s", c.base, table.Escape(response.Status))
	}
	lines := strings.Split(problem.Detail, "\n")
	for i, line := range lines {
		lines[i] = table.Escape(line)
	}
	detail := strings.Join(lines, "\n")
	if response.StatusCode == http.StatusUnauthorized {
		return fmt.Errorf("server %s: %s; give a key in RECSVC_KEY", c.base, detail)
	}
	return errors.New(detail)
}

// Call sends a request without a body, and decodes the answer.
func Call[Answer any](ctx context.Context, c *Client, method, path string) (Answer, error) {
	return Decode[Answer](c.Do(ctx, method, path, "", nil))
}

// Post sends a value as JSON, and decodes the answer.
func Post[Answer, Body any](ctx context.Context, c *Client, path string, body Body) (answer Answer, err error) {
	text, err := json.Marshal(body)
	if err != nil {
		return answer, err
	}
	return Decode[Answer](c.Do(ctx, http.MethodPost, path, "application/json", bytes.NewReader(text)))
}

// Decode reads what [Client.Do] returns as JSON, and closes it.
func Decode[Answer any](body io.ReadCloser, failure error) (answer Answer, err error) {
	if failure != nil {
		return answer, failure
	}
	defer body.Close()
	if err := json.NewDecoder(body).Decode(&answer); err != nil {
		return answer, fmt.Errorf("the server's answer is not that of recsvc: %w", err)
	}
	return answer, nil
}
