package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"

	"github.com/lockstep-mc/lockstep/internal/cli"
)

const (
	defaultAddress = "127.0.0.1:7233"
	defaultQueue   = "lockstep"
	queueHelp      = "the `NAME` that joins submitters and workers"
)

// serverFlags say where Temporal is. The key is never a flag, since others can read a process's arguments.
type serverFlags struct {
	address, namespace              string
	tls                             bool
	ca, cert, key, name, apiKeyFile string
}

func (f *serverFlags) register(c *cobra.Command) {
	flags := c.Flags()
	flags.StringVar(&f.address, "address", "", "Temporal's `HOST:PORT` (default: $TEMPORAL_ADDRESS, or "+defaultAddress+")")
	flags.StringVar(&f.namespace, "namespace", "", "Temporal's `NAMESPACE` (default: $TEMPORAL_NAMESPACE, or default)")
	flags.BoolVar(&f.tls, "tls", false, "connect by TLS, which an API key and the other --tls flags imply")
	flags.StringVar(&f.ca, "tls-ca", "", "a PEM `FILE` of the authorities to trust, in place of the system's")
	flags.StringVar(&f.cert, "tls-cert", "", "a PEM `FILE` with this client's certificate")
	flags.StringVar(&f.key, "tls-key", "", "a PEM `FILE` with that certificate's key")
	flags.StringVar(&f.name, "tls-server-name", "", "the `NAME` on the server's certificate, if it is not the address's")
	flags.StringVar(&f.apiKeyFile, "api-key-file", "",
		"a `FILE` with an API key, which may be replaced at any time (default: $TEMPORAL_API_KEY)")
}

func (f *serverFlags) apiKey(context.Context) (string, error) {
	if f.apiKeyFile == "" {
		return os.Getenv("TEMPORAL_API_KEY"), nil
	}
	data, err := os.ReadFile(f.apiKeyFile)
	key := strings.TrimSpace(string(data))
	if err == nil && key == "" {
		err = fmt.Errorf("%s is empty", f.apiKeyFile)
	}
	if err != nil {
		return "", fmt.Errorf("--api-key-file: %w", err)
	}
	return key, nil
}

func (f *serverFlags) options(ctx context.Context) (o client.Options, err error) {
	o.HostPort = cmp.Or(f.address, os.Getenv("TEMPORAL_ADDRESS"), defaultAddress)
	o.Namespace = cmp.Or(f.namespace, os.Getenv("TEMPORAL_NAMESPACE"), client.DefaultNamespace)
	key, err := f.apiKey(ctx)
	if key != "" {
		o.Credentials = client.NewAPIKeyDynamicCredentials(f.apiKey)
	}
	if err == nil && (f.tls || cmp.Or(key, f.ca, f.cert, f.key, f.name) != "") {
		o.ConnectionOptions.TLS, err = f.tlsConfig()
	}
	return o, err
}

func (f *serverFlags) tlsConfig() (*tls.Config, error) {
	config := &tls.Config{ServerName: f.name}
	if f.ca != "" {
		data, err := os.ReadFile(f.ca)
		config.RootCAs = x509.NewCertPool()
		if err == nil && !config.RootCAs.AppendCertsFromPEM(data) {
			err = fmt.Errorf("%s has no certificate in PEM", f.ca)
		}
		if err != nil {
			return nil, fmt.Errorf("--tls-ca: %w", err)
		}
	}
	if (f.cert == "") != (f.key == "") {
		return nil, errors.New("--tls-cert and --tls-key go together")
	}
	if f.cert != "" {
		own, err := tls.LoadX509KeyPair(f.cert, f.key)
		if err != nil {
			return nil, fmt.Errorf("--tls-cert: %w", err)
		}
		config.Certificates = []tls.Certificate{own}
	}
	return config, nil
}

// connect returns a client that has reached its namespace. The SDK's remarks from some level go to standard error.
func (f *serverFlags) connect(c *cobra.Command, level slog.Level) (client.Client, error) {
	o, err := f.options(c.Context())
	if err != nil {
		return nil, err
	}
	o.Logger = slog.New(slog.NewTextHandler(c.ErrOrStderr(), &slog.HandlerOptions{Level: level}))
	ctx, cancel := context.WithTimeout(c.Context(), 30*time.Second)
	defer cancel()
	temporal, err := client.DialContext(ctx, o)
	if err == nil {
		request := &workflowservice.DescribeNamespaceRequest{Namespace: o.Namespace}
		if _, err = temporal.WorkflowService().DescribeNamespace(ctx, request); err != nil {
			temporal.Close()
		}
	}
	if err != nil {
		return nil, cli.Fail(fmt.Errorf("cannot use Temporal at %s: %w", o.HostPort, err))
	}
	return temporal, nil
}
