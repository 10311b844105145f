package dev.stoma.invariants;

import java.util.List;

/**
 * One caller's answer never goes to another unless the upstream said that it may, and
 * cache entries and circuits belong to the upstream that is really chosen.
 */
final class SharingRule extends Rule {

	SharingRule(History history) {
		super(history);
	}

	@Override
	void check() {
		for (Visit visit : this.history.visits) {
			countTemptations(visit);
			if (visit.isReused()) {
				checkReuse(visit, visit.reply.source());
			}
			boolean answersItself = visit.applying().anyMatch((use) -> use.sample().answers);
			require(!visit.reply.contains("stoma; hit") || answersItself == (visit.reply.source() == null),
					"A policy's own answer and an upstream's were served for each other", visit);
			if (visit.reply.contains("circuit_open")) {
				checkCircuit(visit);
			}
		}
	}

	private void checkReuse(Visit visit, Arrival source) {
		Visit first = source.visit();
		boolean shared = first.call.caller() != visit.call.caller();
		saw(!shared, "answer reused for its caller");
		saw(shared, "answer shared");
		saw(visit.reply.contains("collapsed"), "fetch shared");
		require(source.server() == visit.chosenServer() || isRoutedUnseen(visit, "cache"),
				"The answer of " + source.server() + " was served for " + visit.chosenServer(), visit);
		require(!shared || !isPersonal(source) || this.history.sharing == Answer.Sharing.PUBLIC || isReported(first),
				"The answer for " + first.call.caller() + " went to " + visit.call.caller(), visit);
	}

	/**
	 * Whether a user's policy that routes requests runs inside a policy of this type.
	 * That one answers before it can be known where the request would go.
	 */
	private static boolean isRoutedUnseen(Visit visit, String type) {
		List<String> order = visit.load.serving().get(visit.route.id());
		return visit.route.uses()
			.filter((router) -> router.sample().unannounced)
			.anyMatch((router) -> visit.route.uses()
				.anyMatch((outer) -> outer.sample().type.equals(type)
						&& order.indexOf(outer.name()) < order.indexOf(router.name())));
	}

	private static boolean isPersonal(Arrival arrival) {
		return !arrival.header("authorization").isEmpty()
				|| arrival.visit().applying().anyMatch((use) -> use.sample().authenticates);
	}

	/** Whether a warning says that the caller is identified inside the cache. */
	private static boolean isReported(Visit visit) {
		return visit.applying()
			.anyMatch((use) -> use.sample().authenticates && visit.load.warnsOfPlace(visit.route, use));
	}

	private void checkCircuit(Visit visit) {
		saw(true, "circuit open");
		require(failures(visit).stream().anyMatch((arrival) -> arrival.server() == visit.chosenServer())
				|| isRoutedUnseen(visit, "circuit-breaker")
				|| visit.route.uses()
					.anyMatch((use) -> use.sample().track != null && visit.load.warnsOfPlace(visit.route, use)),
				"The circuit is open though " + visit.chosenServer() + " has never failed", visit);
	}

	private List<Arrival> failures(Visit visit) {
		return this.history.arrivals()
			.stream()
			.filter((arrival) -> arrival.visit().route.id().equals(visit.route.id())
					&& Answer.outage(arrival) != Call.Outage.NONE)
			.toList();
	}

	/** Counts the requests for which a wrong key would have found something. */
	private void countTemptations(Visit visit) {
		for (Visit earlier : this.history.visits.subList(0, this.history.visits.indexOf(visit))) {
			if (earlier.reply.source() != null && earlier.request.path.equals(visit.request.path)
					&& !visit.arrivals.isEmpty()) {
				boolean cached = visit.reply.contains("cache-status") || visit.reply.contains("Cache-Status");
				boolean stored = cached && earlier.reply.contains("; stored");
				boolean sameServer = earlier.chosenServer() == visit.chosenServer();
				saw(stored && !sameServer, "entry of another upstream");
				saw(cached && sameServer && isPersonal(earlier.reply.source())
						&& earlier.call.caller() != visit.call.caller(), "personal answer of another caller");
				saw(stored && sameServer && earlier.call.caller() == Caller.ANN
						&& visit.call.caller() == Caller.OTHER_ANN, "entry of the same subject");
			}
			saw(earlier.reply.status() == 503 && earlier.route.id().equals(visit.route.id())
					&& earlier.chosenServer() != visit.chosenServer() && !visit.arrivals.isEmpty()
					&& visit.applying().anyMatch((use) -> use.sample().type.equals("circuit-breaker")),
					"circuit of another upstream");
		}
	}

}
