package dataset

import (
	"crypto/sha256"
	"encoding/binary"
)

// An Arm is the side of the experiment that a user is on.
type Arm string

// The arms.
const (
	Treated  Arm = "treated"
	HeldBack Arm = "held_back"
)

// ArmOf draws a user's arm from their id alone, so it is the same on every node and after every refresh.
// Raising the share that is held back only adds users to it. A request that names no user is treated.
func ArmOf(userID string, holdback float64) Arm {
	if holdback <= 0 || userID == "" {
		return Treated
	}
	// The words before the id keep the draw apart from any that the operator makes from the same ids.
	hash := sha256.Sum256([]byte("recsvc holdback " + userID))
	if float64(binary.BigEndian.Uint64(hash[:])>>11)/(1<<53) < holdback {
		return HeldBack
	}
	return Treated
}
