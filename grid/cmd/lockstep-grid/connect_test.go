//go:build unix

package main

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/lockstep-mc/lockstep/grid/internal/gridtest"
	"github.com/lockstep-mc/lockstep/internal/testkit/check"
)

func TestTheDefaultIsLoopbackAndFlagsBeatTheEnvironment(t *testing.T) {
	o := check.Must(new(serverFlags).options(t.Context()))
	assert.Equal(t, client.Options{HostPort: "127.0.0.1:7233", Namespace: "default"}, o)

	t.Setenv("TEMPORAL_ADDRESS", "temporal.example:1")
	t.Setenv("TEMPORAL_NAMESPACE", "risk")
	t.Setenv("TEMPORAL_API_KEY", "made up")
	o = check.Must(new(serverFlags).options(t.Context()))
	assert.Equal(t, []string{"temporal.example:1", "risk"}, []string{o.HostPort, o.Namespace})
	assert.NotNil(t, o.ConnectionOptions.TLS, "since a key is never sent in the clear")
	assert.Equal(t, "other.example:2", check.Must((&serverFlags{address: "other.example:2"}).options(t.Context())).HostPort)
}

// selfSigned returns the files of a certificate that is its own authority.
func selfSigned(t *testing.T, name string) (cert, key string) {
	public, private, err := ed25519.GenerateKey(nil)
	require.NoError(t, err)
	template := &x509.Certificate{DNSNames: []string{name}, NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true}
	write := func(kind string, data []byte) string {
		return fileOf(t, "file.pem", "%s", pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: data}))
	}
	return write("CERTIFICATE", check.Must(x509.CreateCertificate(rand.Reader, template, template, public, private))),
		write("PRIVATE KEY", check.Must(x509.MarshalPKCS8PrivateKey(private)))
}

// guard stands before a server, and passes on only the calls that come by TLS and have the key.
func guard(t *testing.T, server, key string, config *tls.Config) (address string) {
	behind := check.Must(grpc.NewClient(server, grpc.WithTransportCredentials(insecure.NewCredentials())))
	proxy := grpc.NewServer(grpc.Creds(credentials.NewTLS(config)),
		grpc.UnaryInterceptor(func(ctx context.Context, request any, _ *grpc.UnaryServerInfo, next grpc.UnaryHandler) (any, error) {
			if !slices.Contains(metadata.ValueFromIncomingContext(ctx, "authorization"), "Bearer "+key) {
				return nil, status.Error(codes.PermissionDenied, "wrong key")
			}
			return next(ctx, request)
		}))
	upstream := client.WorkflowServiceProxyOptions{Client: workflowservice.NewWorkflowServiceClient(behind)}
	workflowservice.RegisterWorkflowServiceServer(proxy, check.Must(client.NewWorkflowServiceProxyServer(upstream)))
	listener := check.Must(net.Listen("tcp", "127.0.0.1:0"))
	go func() { _ = proxy.Serve(listener) }() // until it is stopped
	t.Cleanup(func() {
		proxy.Stop()
		require.NoError(t, behind.Close())
	})
	return listener.Addr().String()
}

func TestMutualTLSAndAnAPIKey(t *testing.T) {
	server, _ := gridtest.Server(t)
	serverCert, serverKey := selfSigned(t, "temporal.example")
	clientCert, clientKey := selfSigned(t, "client.example")
	clients := x509.NewCertPool()
	clients.AddCert(check.Must(tls.LoadX509KeyPair(clientCert, clientKey)).Leaf)
	address := guard(t, server.Address, "sesame", &tls.Config{
		Certificates: []tls.Certificate{check.Must(tls.LoadX509KeyPair(serverCert, serverKey))},
		ClientCAs:    clients,
		ClientAuth:   tls.RequireAndVerifyClientCert,
	})
	at, trust, name := []string{"--address", address}, []string{"--tls-ca", serverCert}, []string{"--tls-server-name", "temporal.example"}
	own, key := []string{"--tls-cert", clientCert, "--tls-key", clientKey}, []string{"--api-key-file", fileOf(t, "key", "sesame\n")}

	for _, c := range []struct {
		want string
		args []string
	}{
		{"cannot use Temporal", at},
		{"unknown authority", slices.Concat(at, name, own, key)},
		{"cannot validate certificate", slices.Concat(at, trust, own, key)},
		{"cannot use Temporal", slices.Concat(at, trust, name, key)},
		{"wrong key", slices.Concat(at, trust, name, own)},
	} {
		assert.Contains(t, grid{t, c.args}.start("status", "a").exits(1).stderr.String(), c.want)
	}
	admitted := grid{t, slices.Concat(at, trust, name, own, key)}
	assert.Contains(t, admitted.start("status", "a", "--namespace", "absent").exits(1).stderr.String(), "absent")

	worker := admitted.worker(best)
	t.Setenv("TEMPORAL_API_KEY", "sesame")
	job := []string{example, "--paths", "5000"}
	requireSameAsAlone(grid{t, slices.Concat(at, trust, name, own)}.start(submit(job)...), 0, job...)
	assert.NotContains(t, worker.stderr.String(), "sesame")
}
