package benchmark

import (
	"bufio"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/loaders"
	"github.com/recsvc/recsvc/recsvc/internal/api"
)

// BareFlag is the flag with which the benchmark command must call [ServeBare] on a file.
const BareFlag = "serve-bare"

// ServeBare answers /recommend with a file's contents, on a free loopback port
// that it logs, until ctx ends.
func ServeBare(ctx context.Context, path string, log *slog.Logger) error {
	body, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	router.GET("/recommend", func(c *gin.Context) { c.Data(http.StatusOK, "application/json; charset=utf-8", body) })
	listener, err := net.Listen("tcp", anyLoopbackPort)
	if err != nil {
		return err
	}
	log.Info("serving", "url", "http://"+listener.Addr().String())
	return api.Serve(ctx, listener, router, log)
}

// timeBarePass returns the seconds that encoding/csv takes to split files into cells.
func timeBarePass(ctx context.Context, files []loaders.File) (float64, error) {
	start := time.Now()
	for _, file := range files {
		if err := readBare(ctx, file.Path); err != nil {
			return 0, fmt.Errorf("%s: %w", file.Path, err)
		}
	}
	return time.Since(start).Seconds(), nil
}

func readBare(ctx context.Context, path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || strings.HasSuffix(strings.ToLower(path), ".gz") {
		return errors.New("the bare encoding/csv pass needs plain files; unpack it first")
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // It was only read.
	rows := csv.NewReader(bufio.NewReaderSize(file, 64<<10))
	rows.ReuseRecord, rows.LazyQuotes, rows.FieldsPerRecord = true, true, -1
	for ctx.Err() == nil {
		if _, err := rows.Read(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return ctx.Err()
}
