package store

// CheckPlanUsers reports a user's record that is too large for [Store.AddPlan] on any store. A plan's parts may have any size.
func CheckPlanUsers(users map[string][]byte) error {
	for _, record := range users {
		if len(record) > valueLogBytes {
			return errRecordTooLarge
		}
	}
	return nil
}
