// Package shelf keeps files of any size in Temporal, so that workers need no shared disk.
//
// A payload and a workflow's history are both limited. So a file is cut into pieces, and each is the input of a workflow
// of its own, which never runs and then times out. Reading it back needs no worker.
package shelf

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/lockstep-mc/lockstep/internal/base/crew"
	enumspb "go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/converter"
	"golang.org/x/sync/errgroup"
)

// PieceSize is below the 256 KB at which Temporal warns of a payload.
const PieceSize = 250_000

// A file's first piece is under the file's name, and starts with its hash and its size. The others are under the hash.
// It is written last, so a file is there whole or not at all, and two writers cannot mix their pieces.
const (
	labelSize = sha256.Size + 8
	pieceType = "lockstep-piece" // also its task queue, which nothing polls
	atOnce    = 4
)

// Shelf is the files of one job.
type Shelf struct {
	Name string
	Keep time.Duration // at least this long
}

// Put stores a file, unless there is one of that name.
func (s Shelf) Put(ctx context.Context, c client.Client, name string, data []byte) error {
	hash := sha256.Sum256(data)
	group, shared := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for at := PieceSize; at < len(data); at += PieceSize {
		group.Go(func() error {
			return crew.Guard(func() error {
				return s.putPiece(shared, c, pieceName(hash[:], int64(at)), data[at:min(at+PieceSize, len(data))])
			})
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	label := binary.LittleEndian.AppendUint64(hash[:], uint64(len(data)))
	return s.putPiece(ctx, c, name, append(label, data[:min(PieceSize, len(data))]...))
}

func pieceName(hash []byte, at int64) string { return fmt.Sprintf("%.16x+%d", hash, at/PieceSize) }

func (s Shelf) putPiece(ctx context.Context, c client.Client, name string, data []byte) error {
	_, err := c.ExecuteWorkflow(ctx, client.StartWorkflowOptions{
		ID: s.Name + "/" + name, TaskQueue: pieceType, WorkflowIDConflictPolicy: enumspb.WORKFLOW_ID_CONFLICT_POLICY_USE_EXISTING,
		StartDelay: s.Keep, WorkflowExecutionTimeout: s.Keep + time.Minute, // since a server may count the delay against the timeout
	}, pieceType, data)
	if err != nil {
		return fmt.Errorf("storing %s/%s: %w", s.Name, name, err)
	}
	return nil
}

func (s Shelf) getPiece(ctx context.Context, c client.Client, name string) (data []byte, err error) {
	err = errors.New("it has no history")
	if events := c.GetWorkflowHistory(ctx, s.Name+"/"+name, "", false, enumspb.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext() {
		first, failed := events.Next()
		if err = failed; err == nil {
			err = converter.GetDefaultDataConverter().FromPayloads(first.GetWorkflowExecutionStartedEventAttributes().GetInput(), &data)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("fetching %s/%s: %w", s.Name, name, err)
	}
	return data, nil
}

// Pack compresses a file, and stores it under a hash of its contents, which it returns.
func (s Shelf) Pack(ctx context.Context, c client.Client, data []byte) (name string, err error) {
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = packer.Write(data) // to memory
	_ = packer.Close()
	name = fmt.Sprintf("%.16x", sha256.Sum256(data))
	return name, s.Put(ctx, c, name, packed.Bytes())
}

// Unpack returns a file that Pack has stored.
func (s Shelf) Unpack(ctx context.Context, c client.Client, name string) ([]byte, error) {
	file, err := s.Open(ctx, c, name)
	if err != nil {
		return nil, err
	}
	unpacker, err := gzip.NewReader(file)
	if err != nil {
		return nil, fmt.Errorf("%s/%s: %w", s.Name, name, err)
	}
	return io.ReadAll(unpacker)
}
