package cli

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/recsvc/recsvc/recsvc/internal/service"
)

var intervals = syntax[time.Duration]{"duration", parseInterval, zeroAsEmpty(time.Duration.String)}

// parseInterval takes 0 for never.
func parseInterval(s string) (time.Duration, error) {
	interval, err := time.ParseDuration(s)
	if err != nil || interval != 0 && interval < time.Second {
		return 0, fmt.Errorf("%q is not a duration of a second or more, such as 30m or 24h", s)
	}
	return interval, nil
}

// scheduleRefreshes starts refreshes in the background until stop is called. With an interval of 0 it starts none.
func scheduleRefreshes(ctx context.Context, svc *service.Service, interval time.Duration) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var schedule sync.WaitGroup
	if interval > 0 {
		schedule.Go(func() { svc.RefreshEvery(ctx, interval) })
	}
	return func() {
		cancel()
		schedule.Wait()
	}
}
