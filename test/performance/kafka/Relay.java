import java.util.Map;
import java.util.Properties;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.KStream;

/**
 * The yardstick: Kafka Streams carrying each record along the ring's topics, and deciding nothing.
 * It is tuned for latency. Arguments: BROKERS PREFIX GUARANTEE COMMIT_MS STATE_FOLDER.
 */
public class Relay {
  public static void main(String[] args) {
    String prefix = args[1];
    Map<String, String[]> hops = Map.of(
        "commands", new String[] {"proposals"},
        "proposals", new String[] {"entries", "decisions"},
        "entries", new String[] {"prices"});

    StreamsBuilder topology = new StreamsBuilder();
    hops.forEach((from, targets) -> {
      KStream<byte[], byte[]> records =
          topology.stream(prefix + "." + from, Consumed.with(Serdes.ByteArray(), Serdes.ByteArray()));
      for (String target : targets) records.to(prefix + "." + target);
    });

    Properties config = new Properties();
    config.put(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, args[0]);
    config.put(StreamsConfig.APPLICATION_ID_CONFIG, prefix + ".relay");
    config.put(StreamsConfig.PROCESSING_GUARANTEE_CONFIG, args[2]);
    config.put(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, args[3]);
    config.put(StreamsConfig.STATE_DIR_CONFIG, args[4]);
    config.put(StreamsConfig.POLL_MS_CONFIG, "5");
    config.put(StreamsConfig.producerPrefix("linger.ms"), "0");
    // The benchmark freezes whatever it is not measuring, and that must not cost the relay its partitions.
    config.put(StreamsConfig.consumerPrefix("session.timeout.ms"), "300000");

    KafkaStreams streams = new KafkaStreams(topology.build(), config);
    streams.setStateListener((now, before) -> System.out.println(now));
    streams.start();
  }
}
