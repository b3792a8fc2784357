package benchmark

import "testing"

func TestTurnsArePooledByTheirRequests(t *testing.T) {
	var l load
	l.add(turn{Requests: 16, Microseconds: 1e6, Latencies: []float64{5000, 6000, 7000, 8000}})
	l.add(turn{Requests: 984, Microseconds: 1e6, Latencies: []float64{100, 200, 300, 400}})
	// Of 1,000 requests, four each took 8, 7 and 6 ms, so the tenth slowest took 6.
	if rate, p99 := l.perSecond(), l.p99Seconds(); rate != 500 || p99 != 0.006 {
		t.Errorf("got %v requests a second and a 99th percentile of %v s, want 500 and 0.006", rate, p99)
	}
}
