// Package sqlstore keeps the directory and the ledger in SQL.
package sqlstore

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
)

// database runs queries, inside the transaction of their context if it has one.
type database struct {
	readers *sql.DB
	writer  *sql.DB
	// prepared maps a statementKey to its *sql.Stmt. Queries are constants, so it stays small.
	prepared sync.Map
	// erased is set while the write-ahead log may still hold personal data that has been deleted.
	erased atomic.Bool
}

type statementKey struct {
	pool  *sql.DB
	query string
}

// transactionKey is the context key of one database's transaction.
type transactionKey struct{ db *database }

// transaction is a connection between BEGIN and COMMIT.
type transaction struct {
	tx       *sql.Tx
	prepared map[string]*sql.Stmt
}

// atomically runs fn in a write transaction, or in the one that ctx already has.
func (d *database) atomically(ctx context.Context, fn func(context.Context) error) error {
	if ctx.Value(transactionKey{d}) != nil {
		return fn(ctx)
	}
	tx, err := d.writer.BeginTx(ctx, nil)
	if err != nil {
		return fmt.Errorf("begin a transaction: %w", err)
	}
	defer func() { _ = tx.Rollback() }() // Does nothing after a commit.
	if err := fn(context.WithValue(ctx, transactionKey{d}, &transaction{tx, map[string]*sql.Stmt{}})); err != nil {
		return err
	}
	if err := tx.Commit(); err != nil {
		return fmt.Errorf("commit: %w", err)
	}
	return nil
}

// statement returns a query prepared for the context's transaction, or else for the pool.
func (d *database) statement(ctx context.Context, pool *sql.DB, query string) (stmt *sql.Stmt, err error) {
	if t, ok := ctx.Value(transactionKey{d}).(*transaction); ok {
		if t.prepared[query] == nil {
			if t.prepared[query], err = t.tx.PrepareContext(ctx, query); err != nil {
				return nil, err
			}
		}
		return t.prepared[query], nil
	}
	key := statementKey{pool, query}
	if kept, ok := d.prepared.Load(key); ok {
		return kept.(*sql.Stmt), nil
	}
	if stmt, err = pool.PrepareContext(ctx, query); err != nil {
		return nil, err
	}
	kept, raced := d.prepared.LoadOrStore(key, stmt)
	if raced {
		_ = stmt.Close()
	}
	return kept.(*sql.Stmt), nil
}

// exec runs a statement and returns how many rows it changed.
func (d *database) exec(ctx context.Context, query string, args ...any) (int64, error) {
	stmt, err := d.statement(ctx, d.writer, query)
	if err != nil {
		return 0, err
	}
	result, err := stmt.ExecContext(ctx, args...)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

// do is exec for a caller that has no use for the count.
func (d *database) do(ctx context.Context, query string, args ...any) error {
	_, err := d.exec(ctx, query, args...)
	return err
}

// scanner reads one row into a value.
type scanner[T any] func(scan func(...any) error) (T, error)

func queryAll[T any](ctx context.Context, d *database, read scanner[T], query string, args ...any) ([]T, error) {
	stmt, err := d.statement(ctx, d.readers, query)
	if err != nil {
		return nil, err
	}
	rows, err := stmt.QueryContext(ctx, args...)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	var all []T
	for rows.Next() {
		value, err := read(rows.Scan)
		if err != nil {
			return nil, err
		}
		all = append(all, value)
	}
	return all, rows.Err()
}

// queryOne returns the first row, or else what missing returns.
func queryOne[T any](ctx context.Context, d *database, read scanner[T], missing func() error, query string, args ...any) (value T, err error) {
	all, err := queryAll(ctx, d, read, query, args...)
	switch {
	case err != nil:
		return value, err
	case len(all) == 0:
		return value, missing()
	}
	return all[0], nil
}

func scanValue[T any](scan func(...any) error) (value T, err error) {
	err = scan(&value)
	return value, err
}

func noRows() error { return sql.ErrNoRows }

// zeroIfMissing makes queryOne return a zero value for no rows.
func zeroIfMissing() error { return nil }

// deleteInSteps repeats a DELETE that has a LIMIT until it finds nothing, so that other writes get their turn.
func (d *database) deleteInSteps(ctx context.Context, query string, bound int64) error {
	for {
		if n, err := d.exec(ctx, query, bound); err != nil || n == 0 {
			return err
		}
	}
}

func (d *database) close() error {
	return errors.Join(d.readers.Close(), d.writer.Close())
}
