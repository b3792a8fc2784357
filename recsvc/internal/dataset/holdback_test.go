package dataset

import (
	"math"
	"strconv"
	"testing"
)

// The draws were worked out apart from this code, from the SHA-256 of each id. A change would move users between the arms of a running experiment.
func TestArmsNeverChange(t *testing.T) {
	for user, draw := range map[string]float64{"1": 0.3471, "42": 0.2117, "ana": 0.8447} {
		if ArmOf(user, draw) != Treated || ArmOf(user, draw+0.0001) != HeldBack {
			t.Errorf("user %s is not first held back at a share of %v", user, draw)
		}
	}
}

func TestARisingHoldbackOnlyAddsUsers(t *testing.T) {
	const users = 10_000
	heldBack := 0.0
	for user := range users {
		id := strconv.Itoa(user)
		if ArmOf(id, 0.1) != HeldBack {
			continue
		}
		if heldBack++; ArmOf(id, 0.2) != HeldBack || ArmOf(id, 0) != Treated {
			t.Errorf("user %s is held back at 10%%, and not at 20%% or also at none", id)
		}
	}
	if math.Abs(heldBack/users-0.1) > 0.01 {
		t.Errorf("%v of %d users are held back", heldBack, users)
	}
}
