package impact

import (
	"context"

	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// MeasureBehaviour estimates what the planner otherwise assumes. If no play carries
// a list id it reads only each player's index, and returns the zero value.
func MeasureBehaviour(ctx context.Context, reader *store.Reader) (Behaviour, error) {
	s, err := takeSurvey(ctx, reader)
	if err != nil || s.start == 0 {
		return Behaviour{}, err
	}
	var f following
	err = reader.EachUserSince(ctx, s.start, func(_ string, plays []store.TrackedPlay) error {
		for i := range plays {
			f.add(s.listOf(&plays[i]), plays[i].Position)
		}
		f.endUser()
		return nil
	})
	if err != nil {
		return Behaviour{}, err
	}
	return Behaviour{SteeredFollowRate: f.steered.estimate(), PositionDecay: f.decay.estimate(), Plays: int(f.steered.whole)}, nil
}

// following gathers, user by user, how plays follow lists.
type following struct {
	// followed counts the plays from any of our lists, and steered those from any but a list to continue.
	followed, steered rate
	decay             decayFit
	// user counts the plays of the user who is being counted.
	user struct{ plays, followed, steered int }
}

// add counts a play by the current user. The list is nil unless one of ours led to it.
func (f *following) add(list *servedList, position int) {
	f.user.plays++
	if list == nil {
		return
	}
	f.user.followed++
	if list.Continuing {
		return
	}
	f.user.steered++
	if item, ok := list.Item(position); ok {
		f.decay.add(span{offset: list.Offset, length: list.Length}, item)
	}
}

func (f *following) endUser() {
	f.followed.add(f.user.followed, f.user.plays)
	f.steered.add(f.user.steered, f.user.plays)
	f.decay.endUser()
	f.user.plays, f.user.followed, f.user.steered = 0, 0, 0
}
