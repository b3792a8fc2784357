package cluster

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// redeliverAfter is how long a worker may be silent before its task goes to another.
	redeliverAfter = 8 * time.Second
	// mostAttempts is how often a task is handed out before its refresh fails.
	mostAttempts = 5
)

// A task is one step of a refresh. Its message is empty, and has the subject NAME.task.NUMBER.TASK.
//
// A task is acknowledged only once its result is in the record and the tasks that
// follow from that are queued. So wherever a worker stops, another takes over.
type task string

const (
	prepareTask    task = "prepare"
	coWatchingTask task = "co-watching"
	assembleTask   task = "assemble"
)

func groupTask(number int) task { return task("group-" + strconv.Itoa(number)) }

func (t task) group() (number int, ok bool) {
	number, err := strconv.Atoi(strings.TrimPrefix(string(t), "group-"))
	return number, err == nil
}

// taskOf returns the number 0 for a message that is not a task.
func taskOf(m jetstream.Msg) (refreshNumber int, t task) {
	if words := strings.Split(m.Subject(), "."); len(words) == 4 {
		refreshNumber, _ = strconv.Atoi(words[2])
		t = task(words[3])
	}
	return refreshNumber, t
}

// due returns the tasks that can be done now, and are not done yet.
func (r refreshRecord) due() []task {
	if !r.running() {
		return nil
	}
	if r.Work.Survey == "" && !r.done(prepareTask) {
		return []task{prepareTask}
	}
	tasks := []task{prepareTask, coWatchingTask}
	for _, g := range r.Work.Groups {
		tasks = append(tasks, groupTask(g))
	}
	if tasks = slices.DeleteFunc(tasks, r.done); len(tasks) == 0 {
		return []task{assembleTask}
	}
	return tasks
}

// done reports whether nothing is left to do for a task.
func (r refreshRecord) done(t task) bool { return !r.running() || r.Work.Results[t] != "" }

// after returns the tasks that whoever finds t done must queue.
func (r refreshRecord) after(t task) []task {
	if due := r.due(); t == prepareTask || slices.Contains(due, assembleTask) {
		return due
	}
	return nil
}

// enqueue queues tasks in order. NATS passes over one that was lately queued for the same occasion.
func (c *Cluster) enqueue(ctx context.Context, refreshNumber int, occasion string, tasks ...task) error {
	for _, t := range tasks {
		subject := c.subject("task", strconv.Itoa(refreshNumber), string(t))
		err := persist(ctx, requestTimeout, func(ctx context.Context) error {
			_, err := c.js.Publish(ctx, subject, nil, jetstream.WithMsgID(subject+"@"+occasion))
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// openQueue returns the one consumer that all workers share.
func (c *Cluster) openQueue(ctx context.Context) (jetstream.Consumer, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*requestTimeout)
	defer cancel()
	if _, err := c.open(ctx); err != nil {
		return nil, err
	}
	const name = "workers"
	if queue, err := c.js.Consumer(ctx, c.queueStream(), name); err == nil {
		return queue, nil
	}
	return c.js.CreateOrUpdateConsumer(ctx, c.queueStream(), jetstream.ConsumerConfig{
		Durable: name, AckPolicy: jetstream.AckExplicitPolicy, AckWait: redeliverAfter, MaxAckPending: -1, MaxWaiting: 1 << 16,
	})
}
