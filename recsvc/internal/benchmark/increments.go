package benchmark

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"
)

// measureIncrements imports a hundredth more of the generated ratings, and of the plays: once
// for all users, and once for a hundredth of them. first is the first import.
func (r runner) measureIncrements(ctx context.Context, data string, first Step) (increments []Increment, err error) {
	const hundredth = 100
	kinds := []struct {
		name, column string
		rows, value  int
	}{
		{name: "ratings", column: "rating", rows: r.Size.Ratings / hundredth, value: 4},
		{name: "plays", column: "seconds", rows: r.Size.Plays / hundredth, value: 1800},
	}
	random := rand.New(rand.NewPCG(2, 0))
	for _, kind := range kinds {
		if kind.rows == 0 {
			continue
		}
		for _, users := range []int{r.Size.Users, max(r.Size.Users/hundredth, 1)} {
			r.Progress(fmt.Sprintf("importing 1%% more %s of %d users", kind.name, users))
			rows := []byte("userId,movieId,timestamp," + kind.column + "\n")
			now := time.Now().Unix()
			for range kind.rows {
				const secondsInDay = 24 * 60 * 60
				user, title := 1+random.IntN(users)*(r.Size.Users/users), 1+random.IntN(r.Size.Titles)
				rows = fmt.Appendf(rows, "%d,%d,%d,%d\n", user, title, now-random.Int64N(secondsInDay), kind.value)
			}
			file := kind.name + ".csv"
			if err := r.write(file, rows); err != nil {
				return nil, err
			}
			_, step, err := r.run(ctx, r.Executable, "import", "--data", data, file)
			if err != nil {
				return nil, err
			}
			increments = append(increments, Increment{
				Kind: kind.name, Rows: kind.rows, Users: users, Seconds: step.Seconds, Share: step.Seconds / first.Seconds,
			})
		}
	}
	return increments, nil
}
