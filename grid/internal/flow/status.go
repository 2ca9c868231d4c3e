package flow

import (
	"context"
	"fmt"
	"time"

	enumspb "go.temporal.io/api/enums/v1"
	workflowpb "go.temporal.io/api/workflow/v1"
)

// Status is how a job stands. Scripts read its JSON.
type Status struct {
	ID        string    `json:"id"`
	State     string    `json:"state"`
	Error     string    `json:"error,omitempty"`
	Submitted time.Time `json:"submitted"`
	Ended     time.Time `json:"ended,omitzero"`
	Queue     string    `json:"queue"`
	Workers   int       `json:"workers"`  // that Temporal has lately seen on the queue
	Planning  int       `json:"planning"` // the lots that are still to be calibrated
	Tasks     int       `json:"tasks"`    // planned so far
	Running   int       `json:"running"`
	Waiting   int       `json:"waiting"`
	Retries   []string  `json:"retries,omitempty"` // why, for each step that is past its first attempt
}

var states = map[enumspb.WorkflowExecutionStatus]string{
	enumspb.WORKFLOW_EXECUTION_STATUS_RUNNING:    "running",
	enumspb.WORKFLOW_EXECUTION_STATUS_COMPLETED:  "finished",
	enumspb.WORKFLOW_EXECUTION_STATUS_FAILED:     "failed",
	enumspb.WORKFLOW_EXECUTION_STATUS_TIMED_OUT:  "failed",
	enumspb.WORKFLOW_EXECUTION_STATUS_CANCELED:   "cancelled",
	enumspb.WORKFLOW_EXECUTION_STATUS_TERMINATED: "cancelled",
}

// Status asks only the server, so it answers even if there are no workers.
func (j Job) Status(ctx context.Context) (s Status, err error) {
	described, err := j.describe(ctx)
	if err != nil {
		return s, err
	}
	info := described.GetWorkflowExecutionInfo()
	s = Status{
		ID: j.ID, State: states[info.GetStatus()], Submitted: info.GetStartTime().AsTime(), Tasks: memoOf[int](info.GetMemo(), tasksMemo),
		Queue: described.GetExecutionConfig().GetTaskQueue().GetName(),
	}
	// A busy worker asks for no activity, but always for a workflow's next step.
	queue, err := j.client.DescribeTaskQueue(ctx, s.Queue, enumspb.TASK_QUEUE_TYPE_WORKFLOW)
	s.Workers = len(queue.GetPollers())
	if err != nil {
		return s, err
	}
	if info.GetCloseTime() != nil {
		s.Ended = info.GetCloseTime().AsTime()
		if _, err := j.wait(ctx); err != nil && s.State == "failed" {
			s.Error = err.Error()
		}
		return s, nil
	}
	s.Planning = len(described.GetPendingActivities())
	s.noteRetries(described.GetPendingActivities())
	for _, child := range described.GetPendingChildren() {
		if err := s.addRange(ctx, Job{client: j.client, ID: child.GetWorkflowId()}); err != nil && !isNotFound(err) { // else it is about to start
			return s, err
		}
	}
	return s, nil
}

func (s *Status) addRange(ctx context.Context, child Job) error {
	described, err := child.describe(ctx)
	s.Waiting += memoOf[int](described.GetWorkflowExecutionInfo().GetMemo(), tasksMemo)
	for _, task := range described.GetPendingActivities() {
		if task.GetState() == enumspb.PENDING_ACTIVITY_STATE_SCHEDULED {
			s.Waiting++
		} else {
			s.Running++
		}
	}
	s.noteRetries(described.GetPendingActivities())
	return err
}

func (s *Status) noteRetries(steps []*workflowpb.PendingActivityInfo) {
	for _, step := range steps {
		if step.GetAttempt() > 1 {
			cause := step.GetLastFailure().GetMessage()
			s.Retries = append(s.Retries, fmt.Sprintf("attempt %d of %d, after: %s", step.GetAttempt(), mostAttempts, cause))
		}
	}
}
