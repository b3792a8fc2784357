package api

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/recsvc/recsvc/recsvc/internal/refusal"
)

// These make the handlers of something that has an :id.

func getByID[T any](get func(id string) (T, error)) func(*gin.Context) error {
	return answerWith(func(c *gin.Context) (T, error) {
		id, err := pathID(c)
		if err != nil {
			return *new(T), err
		}
		return get(id)
	})
}

func putByID[Body, T any](put func(ctx context.Context, id string, body Body) (stored T, created bool, err error)) func(*gin.Context) error {
	return func(c *gin.Context) error {
		id, err := pathID(c)
		if err != nil {
			return err
		}
		body, err := readJSON[*Body](c)
		if err != nil {
			return err
		} else if body == nil {
			return refusal.Invalid("body", "must be an object, not null")
		}
		stored, created, err := put(c.Request.Context(), id, *body)
		switch {
		case err != nil:
			return err
		case created:
			c.JSON(http.StatusCreated, stored)
		default:
			c.JSON(http.StatusOK, stored)
		}
		return nil
	}
}

func deleteByID(remove func(ctx context.Context, id string) error) func(*gin.Context) error {
	return func(c *gin.Context) error {
		id, err := pathID(c)
		if err == nil {
			err = remove(c.Request.Context(), id)
		}
		if err == nil {
			c.Status(http.StatusNoContent)
		}
		return err
	}
}
