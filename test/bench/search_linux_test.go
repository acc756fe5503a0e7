package bench

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/test/harness"
)

// scattered is a user's part of their nickname and address. Sorted names would flatter the indexes.
func scattered(uid int) string { return fmt.Sprintf("%08x", uint32(uid)*2654435761) }

func serverWith(b *testing.B, setUp harness.Ledger, users int) *harness.Server {
	s := harness.Start(b, setUp)
	for first := 0; first < users; first += 1000 {
		batch := new(pb.ImportUsersRequest)
		for uid := first + 1; uid <= first+1000; uid++ {
			batch.Users = append(batch.Users, &pb.PortableUser{User: &pb.User{
				Uid: fmt.Sprint(uid), Nick: "N" + scattered(uid) + "Hunter", Email: scattered(uid) + "@example.com",
			}})
		}
		_, err := s.Admin.Users.ImportUsers(b.Context(), batch)
		harness.Check(b, err)
	}
	return s
}

// medianSearches gives the time of the console's first page on each server, over 1,000 searches.
// The servers take turns, so that a drift in the machine's speed meets both alike.
func medianSearches(b *testing.B, small, large *harness.Server, text func(uid int) string) (onSmall, onLarge time.Duration) {
	var times [2][]time.Duration
	for uid := 100; uid < 99_100; uid += 99 {
		for i, s := range []*harness.Server{small, large} {
			began := time.Now()
			page, err := s.Admin.Users.ListUsers(b.Context(), &pb.ListUsersRequest{Search: text(uid), PageSize: 50})
			if times[i] = append(times[i], time.Since(began)); err != nil || len(page.GetUsers()) == 0 {
				b.Fatalf("%s found %v, %v", text(uid), page, err)
			}
		}
	}
	return harness.Median(times[0]), harness.Median(times[1])
}

// BenchmarkSearch compares a directory of a million users with one of 100,000, and fails if a search takes twice as long there.
func BenchmarkSearch(b *testing.B) {
	searches := map[string]func(int) string{
		"uid":   func(uid int) string { return fmt.Sprint(uid) },
		"start": func(uid int) string { return "n" + scattered(uid)[:6] },
	}
	for _, setUp := range []harness.Ledger{harness.SQLite, harness.Hosted} {
		b.Run(string(setUp), func(b *testing.B) {
			few, many := serverWith(b, setUp, 100_000), serverWith(b, setUp, 1_000_000)
			for name, text := range searches {
				small, large := medianSearches(b, few, many, text)
				b.ReportMetric(large.Seconds()*1000, name+"-ms")
				if b.ReportMetric(float64(large)/float64(small), name+"-ratio"); large > 2*small {
					b.Errorf("a search by %s took %v with 100,000 users, and %v with a million", name, small, large)
				}
			}
			besideFullSearches(b, many)
		})
	}
}

// besideFullSearches compares the rate of sign-ins while eight admins search for what nobody is called with the rate before.
func besideFullSearches(b *testing.B, s *harness.Server) {
	app := s.NewApp(b, harness.Grants("jwt_bearer"))
	_, credential := s.NewCredential(b, harness.User{UID: "1"})
	signIn := func() bool {
		return s.OAuth("token", app, "grant_type", harness.JWTBearer, "assertion", credential).Code == 200
	}
	search := func() {
		if _, err := s.Admin.Users.ListUsers(b.Context(), &pb.ListUsersRequest{Search: "nobody's name"}); err != nil {
			b.Error(err)
		}
	}
	var ratios, times []float64
	for range 7 {
		began := time.Now()
		search()
		times = append(times, time.Since(began).Seconds()*1000)

		quiet := rateOf(b, signIn)
		var admins sync.WaitGroup
		var over atomic.Bool
		for range 8 {
			admins.Go(func() {
				for !over.Load() {
					search()
				}
			})
		}
		ratios = append(ratios, rateOf(b, signIn)/quiet)
		over.Store(true)
		admins.Wait()
	}
	b.ReportMetric(harness.Median(times), "part-ms")
	b.ReportMetric(harness.Median(ratios), "sign-ins-ratio")
}
