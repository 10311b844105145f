package dev.stoma.store.redis;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.store.CacheFilter;
import dev.stoma.store.CacheStore;
import dev.stoma.store.Quota;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Mono;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.args.ClusterFailoverOption;
import redis.clients.jedis.util.JedisClusterCRC16;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisNode;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

import static dev.stoma.store.redis.RedisProcess.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

/**
 * The tests order each failover themselves, so as not to depend on an election's timing.
 */
@DisabledOnOs(OS.WINDOWS)
@ExtendWith(OutputCaptureExtension.class)
class RedisFailoverTests {

	private static final Quota QUOTA = Quota.of("q", Quota.Algorithm.FIXED_WINDOW, 1_000_000, Duration.ofHours(1));

	private static final String COUNT = "stoma:shop:v1:rate:q:";

	private static final int HALF_OF_THE_SLOTS = 8192;

	private final Deque<AutoCloseable> resources = new ArrayDeque<>();

	@AfterEach
	void stop() throws Exception {
		for (AutoCloseable resource : this.resources) {
			resource.close();
		}
	}

	@Test
	void frozenClusterMasterIsLeftWhileTheOtherGoesOnServing(CapturedOutput log) {
		RedisProcess master = clusterNode();
		RedisProcess healthy = clusterNode();
		RedisProcess replica = clusterNode();
		RedisProcess deadReplica = clusterNode();
		formCluster(master, healthy, replica, deadReplica);
		String lost = keyInHalf(0);
		String kept = keyInHalf(1);
		// Its only seed is the master that will freeze.
		RedisStores running = connect(new RedisClusterConfiguration(List.of(master.address())));
		CacheStore.Region region = CacheCalls.region(running);
		List<String> targets = IntStream.range(0, 16).mapToObj((i) -> "/" + (char) ('a' + i)).toList();
		eventually(() -> targets.stream().allMatch((target) -> CacheCalls.put(region, target, 1)));
		eventually(() -> replica.ask(Jedis::dbSize).equals(master.ask(Jedis::dbSize)));

		master.freeze();
		deadReplica.freeze();
		eventually(() -> failsAtOnce(running, lost));
		int logged = log.length();
		assertThatThrownBy(running.cache().purge(CacheFilter.all())::block).isInstanceOf(RuntimeException.class);
		await().pollInSameThread().during(Duration.ofSeconds(2)).until(() -> !failsAtOnce(running, kept));
		assertThat(log.toString().substring(logged)).doesNotContain("Redis is available again");
		RedisStores starting = connect(new RedisClusterConfiguration(List.of(master.address(), healthy.address())));
		withinTenSeconds(() -> counts(running, kept) && counts(starting, kept));

		replica.ask((redis) -> redis.clusterFailover(ClusterFailoverOption.TAKEOVER));
		withinTenSeconds(() -> counts(running, lost) && counts(starting, lost));
		eventually(() -> Stream.of(healthy, replica)
			.allMatch((node) -> node.ask((redis) -> redis.keys("*:entry:*")).isEmpty()));
	}

	@Test
	void frozenAndStaleSentinelsDoNotHideTheNewMaster() {
		RedisProcess master = redis();
		RedisProcess promoted = redis();
		List<RedisProcess> sentinels = Stream.generate(() -> redis("--sentinel")).limit(3).toList();
		RedisSentinelConfiguration settings = new RedisSentinelConfiguration().master("main");
		for (RedisProcess sentinel : sentinels) {
			sentinel.ask((redis) -> redis.sentinelMonitor("main", "127.0.0.1", master.port, 3));
			settings.addSentinel(new RedisNode("127.0.0.1", sentinel.port));
		}
		RedisStores running = connect(settings);
		eventually(() -> counts(running, "k"));

		sentinels.get(0).freeze();
		master.freeze();
		sentinels.get(2)
			.ask((redis) -> redis.sentinelRemove("main")
					+ redis.sentinelMonitor("main", "127.0.0.1", promoted.port, 3));
		withinTenSeconds(() -> counts(running, "k"));
		RedisStores starting = connect(settings);
		withinTenSeconds(() -> counts(starting, "other"));
		assertThat(promoted.<Long>ask((redis) -> redis.exists(COUNT + "k", COUNT + "other"))).isEqualTo(2);
	}

	@Test
	void plannedFailoverIsFollowedWhileTheOldMasterStillTakesWrites() {
		RedisProcess master = redis();
		RedisProcess promoted = redis();
		RedisProcess sentinel = redis("--sentinel");
		sentinel.ask((redis) -> redis.sentinelMonitor("main", "127.0.0.1", master.port, 1));
		RedisStores stores = connect(
				new RedisSentinelConfiguration().master("main").sentinel("127.0.0.1", sentinel.port));
		eventually(() -> counts(stores, "k"));

		sentinel.ask(
				(redis) -> redis.sentinelRemove("main") + redis.sentinelMonitor("main", "127.0.0.1", promoted.port, 1));
		withinTenSeconds(() -> counts(stores, "k") && promoted.ask((redis) -> redis.exists(COUNT + "k")));
		eventually(() -> !master.<String>ask(Jedis::clientList).contains("cmd=eval"));
	}

	@Test
	void demotedMasterIsLeftEvenByAnIdleGateway() {
		RedisProcess demoted = redis();
		RedisProcess promoted = redis();
		RedisProcess spare = new RedisProcess();
		this.resources.push(spare);
		RedisStores busy = connect(new RedisStandaloneConfiguration("127.0.0.1", demoted.port));
		RedisStores idle = connect(new RedisStandaloneConfiguration("127.0.0.1", demoted.port));
		eventually(() -> counts(busy, "k") && counts(idle, "k"));

		// The address goes to the new master, and the old one keeps its connections.
		demoted.ask((redis) -> redis.replicaof("127.0.0.1", promoted.port));
		eventually(() -> failsAtOnce(busy, "k"));
		demoted.ask((redis) -> redis.configSet("port", "" + spare.port));
		promoted.ask((redis) -> redis.configSet("port", "" + demoted.port));

		withinTenSeconds(() -> counts(busy, "k"));
		withinTenSeconds(() -> demoted.<String>ask(Jedis::clientList)
			.lines()
			.filter((client) -> client.contains("cmd=eval"))
			.count() == 2);
		withinTenSeconds(() -> counts(idle, "k"));
	}

	private RedisProcess redis(String... options) {
		RedisProcess redis = new RedisProcess();
		this.resources.push(redis);
		return redis.start(options);
	}

	private RedisProcess clusterNode() {
		return redis("--cluster-enabled", "yes", "--cluster-node-timeout", "60000", "--repl-diskless-sync-delay", "0");
	}

	private static void formCluster(RedisProcess first, RedisProcess second, RedisProcess firstsReplica,
			RedisProcess secondsReplica) {
		List<RedisProcess> nodes = List.of(first, second, firstsReplica, secondsReplica);
		first.ask((redis) -> redis.clusterAddSlots(IntStream.range(0, HALF_OF_THE_SLOTS).toArray()));
		second
			.ask((redis) -> redis.clusterAddSlots(IntStream.range(HALF_OF_THE_SLOTS, 2 * HALF_OF_THE_SLOTS).toArray()));
		for (int i = 0; i < nodes.size(); i++) {
			RedisProcess node = nodes.get(i);
			int epoch = i + 1;
			node.ask((redis) -> redis.clusterSetConfigEpoch(epoch));
		}
		nodes.forEach(
				(node) -> nodes.forEach((other) -> node.ask((redis) -> redis.clusterMeet("127.0.0.1", other.port))));
		eventually(() -> firstsReplica.ask((redis) -> redis.clusterReplicate(first.ask(Jedis::clusterMyId))) != null);
		eventually(() -> secondsReplica.ask((redis) -> redis.clusterReplicate(second.ask(Jedis::clusterMyId))) != null);
		eventually(() -> nodes.stream().allMatch((node) -> node.ask(Jedis::clusterInfo).contains("cluster_state:ok")));
	}

	private static String keyInHalf(int half) {
		return IntStream.range(0, 100)
			.mapToObj(Integer::toString)
			.filter((key) -> JedisClusterCRC16.getSlot(COUNT + key) / HALF_OF_THE_SLOTS == half)
			.findFirst()
			.orElseThrow();
	}

	private RedisStores connect(RedisConfiguration servers) {
		RedisStores stores = RedisStores.connect(new LettuceConnectionFactory(servers), "shop");
		this.resources.push(stores);
		return stores;
	}

	private static boolean counts(RedisStores stores, String key) {
		return stores.rateLimits().take(QUOTA, key).onErrorComplete().block() != null;
	}

	/** Unlike a timeout, this does not happen merely because the machine is busy. */
	private static boolean failsAtOnce(RedisStores stores, String key) {
		return stores.rateLimits()
			.take(QUOTA, key)
			.thenReturn(false)
			.onErrorResume((error) -> Mono.just(error instanceof RedisUnavailableException))
			.block();
	}

	private static void withinTenSeconds(Callable<Boolean> condition) {
		await().pollInSameThread().pollInterval(Duration.ofMillis(50)).atMost(Duration.ofSeconds(10)).until(condition);
	}

}
