package cli

import (
	"errors"
	"fmt"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/recsvc/recsvc/recsvc/internal/cluster"
	"github.com/recsvc/recsvc/recsvc/internal/store"
)

// natsOptions are those that the --nats flags set.
type natsOptions struct{ cluster.Options }

func natsFlags(cmd *cobra.Command) *natsOptions {
	o, flags := new(natsOptions), cmd.Flags()
	flags.StringVar(&o.URL, "nats", "", "`URL` of the cluster's NATS server; separate several with commas")
	flags.StringVar(&o.Name, "nats-name", cluster.DefaultName, "`name` of the cluster; it tells apart clusters that share one NATS")
	flags.StringVar(&o.Credentials, "nats-creds", "", "NATS credentials `file`")
	flags.StringVar(&o.CA, "nats-ca", "", "PEM `file` with NATS's certificate authority; giving it makes TLS required")
	flags.StringVar(&o.Certificate, "nats-cert", "", "PEM `file` with a client certificate for NATS")
	flags.StringVar(&o.Key, "nats-key", "", "PEM `file` with the client certificate's key")
	flags.Var(syntax[int]{"count", parseCount, zeroAsEmpty(counts.format)}.one(&o.Replicas), "nats-replicas",
		"copies that NATS keeps of a new cluster's data; without the flag it keeps 3 if NATS is itself a cluster, or else 1")
	return o
}

func (o natsOptions) connect(log *slog.Logger) (*cluster.Cluster, error) {
	if o.URL == "" {
		return nil, errors.New("--nats is required: a URL such as nats://127.0.0.1:4222")
	}
	o.Log = log
	return cluster.Connect(o.Options)
}

func joinCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "join",
		Short: "Move a single server's data into a new cluster",
		Long: `Copy the data and the plans in a data folder into a cluster that has none yet. From then on the
folder belongs to one node of that cluster, and takes writes only through "recsvc serve --nats".
That command also joins by itself when it first starts on such a folder.`,
		Example: "  recsvc join --data mydata --nats nats://127.0.0.1:4222",
		Args:    noArguments,
	}
	data, nats := folderFlag(cmd), natsFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, err := nats.connect(nil)
		if err != nil {
			return err
		}
		defer c.Close()
		return data.with(store.Open, func(s *store.Store) error {
			node, err := cluster.Join(cmd.Context(), c, s)
			if err != nil {
				return err
			}
			if status := node.Status(); !status.Connected {
				return fmt.Errorf("%s is in a cluster already, which cannot be reached: %s", data.path, status.Fault)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s is in the cluster. Serve it with --nats; other nodes start from an empty folder.\n", data.path)
			return nil
		})
	}
	return cmd
}
