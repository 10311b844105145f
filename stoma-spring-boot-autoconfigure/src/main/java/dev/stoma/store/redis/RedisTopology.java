package dev.stoma.store.redis;

import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.models.partitions.Partitions;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import org.jspecify.annotations.Nullable;

import org.springframework.data.redis.connection.RedisNode;

/** Which master holds a key. Outside a cluster, one holds them all. */
final class RedisTopology {

	static final RedisTopology SINGLE_MASTER = new RedisTopology(null);

	/** Enough to reach a master that has only one slot. */
	private static final int MAX_KEYS_TRIED = 16 * SlotHash.SLOT_COUNT;

	private final @Nullable Partitions partitions;

	/** Follows Lettuce's view of a cluster, which Lettuce updates in place. */
	RedisTopology(@Nullable Partitions partitions) {
		this.partitions = partitions;
	}

	/** The master's id; empty outside a cluster, and for a slot that has no master. */
	String masterOf(String key) {
		RedisClusterNode master = (this.partitions != null)
				? this.partitions.getMasterBySlot(SlotHash.getSlot(key.getBytes(StandardCharsets.UTF_8))) : null;
		return (master != null) ? master.getNodeId() : "";
	}

	/** One key on each master, by which a probe finds its way there. */
	Collection<String> keyOnEachMaster(String prefix) {
		if (this.partitions == null) {
			return List.of(prefix);
		}
		long masters = this.partitions.stream().filter((node) -> !node.getSlots().isEmpty()).count();
		Map<String, String> keys = new HashMap<>();
		for (int i = 0; i < MAX_KEYS_TRIED && keys.size() < masters; i++) {
			keys.putIfAbsent(masterOf(prefix + i), prefix + i);
			keys.remove("");
		}
		return keys.isEmpty() ? List.of(prefix) : List.copyOf(keys.values());
	}

	/** The addresses of a cluster's masters and replicas. */
	List<RedisNode> nodes() {
		return (this.partitions == null) ? List.of()
				: this.partitions.stream()
					.map(RedisClusterNode::getUri)
					.filter(Objects::nonNull)
					.map((uri) -> new RedisNode(uri.getHost(), uri.getPort()))
					.toList();
	}

}
