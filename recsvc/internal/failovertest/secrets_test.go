package failovertest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/recsvc/recsvc/recsvc/internal/cluster/clustertest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// writeCertificate makes a self-signed certificate for 127.0.0.1, and returns its file and its key's.
func writeCertificate(t *testing.T) (certFile, keyFile string) {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "test"}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour),
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageDigitalSignature | x509.KeyUsageCertSign,
	}
	encode := func(kind string, der []byte) string {
		return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
	}
	dir := writeFiles(t, map[string]string{
		"cert.pem": encode("CERTIFICATE", must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))),
		"key.pem":  encode("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(key))),
	})
	return filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem")
}

// writeCredentials makes an operator, an account with JetStream and a user. It returns
// the configuration of a server that trusts them, the user's file, and the secret in that.
func writeCredentials(t *testing.T) (config, credsFile, seed string) {
	operator, system := must(nkeys.CreateOperator()), must(nkeys.CreateAccount())
	account, user := must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	systemClaims, accountClaims := jwt.NewAccountClaims(must(system.PublicKey())), jwt.NewAccountClaims(must(account.PublicKey()))
	accountClaims.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: -1, DiskStorage: -1, Streams: -1, Consumer: -1}
	config = fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload { %[2]s: %q, %s: %q }\n",
		must(jwt.NewOperatorClaims(must(operator.PublicKey())).Encode(operator)),
		systemClaims.Subject, must(systemClaims.Encode(operator)), accountClaims.Subject, must(accountClaims.Encode(operator)))
	creds := must(jwt.FormatUserConfig(must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account)), must(user.Seed())))
	return config, filepath.Join(writeFiles(t, map[string]string{"user.creds": string(creds)}), "user.creds"), string(must(user.Seed()))
}

func wantNoSecret(t *testing.T, secret string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if strings.Contains(text, secret) {
			t.Errorf("the secret is in: %s", text)
		}
	}
}

// exercise moves a store in, refreshes, and loses NATS. It returns all that was logged and said about that.
func (d deployment) exercise() []string {
	n, worker := d.nodeOn(singleStore(d.t), "--log-level", "debug"), d.worker()
	n.awaitSecondPlan(n.refresh(""))
	d.nats.Stop(0)
	n.awaitStale(true)
	return []string{n.rate("refused").body, n.get("/cluster").body, n.get("/metrics").body, n.Log(), worker.Log()}
}

func TestCredentialsAndTLS(t *testing.T) {
	t.Parallel()
	serverCert, serverKey := writeCertificate(t)
	clientCert, clientKey := writeCertificate(t)
	accounts, creds, seed := writeCredentials(t)
	_, strangersCreds, strangersSeed := writeCredentials(t)
	d := emptyDeployment(t, clustertest.Options{
		Config: accounts + fmt.Sprintf("tls { cert_file: %q, key_file: %q, ca_file: %q, verify: true, timeout: 30 }\n", serverCert, serverKey, clientCert),
		Client: []nats.Option{nats.UserCredentials(creds), nats.RootCAs(serverCert), nats.ClientCert(clientCert, clientKey)},
	})
	d.flags = append(d.flags, "--nats-creds", creds, "--nats-ca", serverCert, "--nats-cert", clientCert, "--nats-key", clientKey)

	data := singleStore(t)
	for _, wrong := range []struct{ flag, file, cause string }{
		{"--nats-creds", strangersCreds, "uthorization"},
		{"--nats-creds", creds + ".missing", "no such file"},
		{"--nats-ca", clientCert, "certificate"},
		{"--nats-key", serverKey, "key"},
	} {
		printed := wantRefusal(t, wrong.cause, append(d.join(data), wrong.flag, wrong.file)...)
		wantNoSecret(t, seed, printed)
		wantNoSecret(t, strangersSeed, printed)
	}
	wantNoSecret(t, seed, d.exercise()...)
}

func TestAPasswordInTheAddress(t *testing.T) {
	t.Parallel()
	const password = "sesame4711"
	d := emptyDeployment(t, clustertest.Options{
		Config: fmt.Sprintf("authorization { user: recsvc, password: %q, timeout: 30 }\n", password),
		Client: []nats.Option{nats.UserInfo("recsvc", password)},
	})
	as := func(user string) deployment {
		d.flags = []string{"--nats", strings.Replace(d.nats.URL(), "//", "//"+user+"@", 1)}
		return d
	}
	data := singleStore(t)
	wantNoSecret(t, password, wantRefusal(t, "uthorization", as("recsvc:not-"+password).join(data)...))
	wantNoSecret(t, password, wantRefusal(t, "not a URL", as("recsvc:"+password+"%zz").join(data)...))
	wantNoSecret(t, password, as("recsvc:"+password).exercise()...)
}
