package cluster

import (
	"errors"
	"testing"
	"time"
)

func TestStalenessFollowsProbesAndWrites(t *testing.T) {
	second := func(n int64) time.Time { return time.Unix(n, 0) }
	p := progress{applied: 5, known: 5, current: second(1), catchingUp: true}
	for i, step := range []struct {
		do         func()
		current    int64
		catchingUp bool
	}{
		{func() { p.probed(second(10), 8, nil) }, 1, true},
		{func() { p.probed(second(11), 12, nil) }, 1, true},
		{func() { p.reach(9) }, 10, false},
		{func() { p.probed(second(12), 15, nil) }, 10, false},
		{func() { p.probed(second(13), 15, nil) }, 10, false},
		{func() { p.reach(15) }, 13, false},
		{func() { p.probed(second(14), 0, errors.New("cut off")) }, 13, false},
		{func() { p.probed(second(20), 16, nil) }, 13, false},
		{func() { p.reach(16) }, 20, false},
	} {
		if step.do(); p.current.Unix() != step.current || p.catchingUp != step.catchingUp {
			t.Fatalf("after step %d: %+v", i, p)
		}
	}
}
