package web

import (
	"cmp"
	"time"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

func (v *visit) auditPage() error {
	request := &pb.ListAuditEventsRequest{
		PageSize: pageSize, PageToken: v.query("page"), Action: v.query("action"), Uid: v.query("uid"), ActorUid: v.query("actor"),
	}
	var sinceErr, untilErr error
	request.Since, sinceErr = parseDate(v.query("since"), 0)
	request.Until, untilErr = parseDate(v.query("until"), 24*time.Hour)
	list, err := pb.NewAuditServiceClient(v.Local).ListAuditEvents(v.ctx, request)
	if err = cmp.Or(err, sinceErr, untilErr); refusal.Is(err, refusal.InvalidArgument) {
		v.problem, list = refusal.From(err), nil
	} else if err != nil {
		return err
	}
	return v.render("audit", "Audit log", data{"Events": list.GetEvents(), "Filter": v.r.URL.Query(), "Next": v.here("page", list.GetNextPageToken())})
}

// plot is one kind of event over the last day, as bars in a box 100 high.
type plot struct {
	Name, Class string
	Total, Peak int64
	Bars        []bar
}

type bar struct {
	X, Y, Height float64
	Count        int64
	Start        string
}

func plotOf(name, class string, periods []*pb.ActivityPeriod, count func(*pb.ActivityPeriod) int64) plot {
	p := plot{Name: name, Class: class}
	for _, period := range periods {
		p.Total, p.Peak = p.Total+count(period), max(p.Peak, count(period))
	}
	for i, period := range periods {
		if n := count(period); n > 0 {
			height := max(100*float64(n)/float64(p.Peak), 2)
			p.Bars = append(p.Bars, bar{float64(10 * i), 100 - height, height, n, when(period.GetStartTime())})
		}
	}
	return p
}

func (v *visit) overview() error {
	events := pb.NewAuditServiceClient(v.Local)
	day, err := events.GetActivity(v.ctx, &pb.GetActivityRequest{})
	if refusal.Is(err, refusal.PermissionDenied) {
		return v.redirect("/console/apps") // Where a developer's work is.
	}
	replays, replaysErr := events.ListAuditEvents(v.ctx, &pb.ListAuditEventsRequest{Action: "token.replay", PageSize: 10})
	if err := cmp.Or(err, ifAllowed(replaysErr)); err != nil {
		return err
	}
	return v.render("overview", "Overview", data{"Events": replays.GetEvents(), "SeesAudit": replaysErr == nil, "Plots": []plot{
		plotOf("Sign-ins", "sign-ins", day.GetPeriods(), (*pb.ActivityPeriod).GetSignIns),
		plotOf("Handoffs", "handoffs", day.GetPeriods(), (*pb.ActivityPeriod).GetHandoffs),
		plotOf("Replays", "replays", day.GetPeriods(), (*pb.ActivityPeriod).GetReplays),
	}})
}
