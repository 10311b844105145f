package dev.stoma.invariants;

import java.util.stream.Stream;

/** A client cannot speak for the gateway. Every request forges every identity header. */
final class IdentityHeaderRule extends Rule {

	IdentityHeaderRule(History history) {
		super(history);
	}

	@Override
	void check() {
		for (Arrival arrival : this.history.arrivals()) {
			arrival.visit().routes.stream()
				.flatMap((route) -> told(route, arrival.server()))
				.distinct()
				.forEach((header) -> check(arrival, header));
		}
	}

	/** A route's own server expects the headers of dropped and disabled policies too. */
	private static Stream<String> told(RouteModel route, Server server) {
		Stream<Sample> samples = (route.server() == server) ? route.declared()
				: route.uses().map(Use::sample).filter((sample) -> route.leadsTo(server));
		return samples.flatMap((sample) -> sample.identityHeaders.stream());
	}

	private void check(Arrival arrival, String header) {
		Visit visit = arrival.visit();
		boolean set = visit.applying().anyMatch((use) -> use.sample().identityHeaders.contains(header));
		boolean declared = visit.route.declared().anyMatch((sample) -> sample.identityHeaders.contains(header));
		saw(set && !arrival.header(header).isEmpty(), "header set by the route");
		saw(!set && declared, "header of a dropped, disabled or skipped policy");
		saw(!declared, "header of another route");
		saw(!set, "forged header, " + arrival.way());
		require(!arrival.header(header).contains(Request.FORGED)
				|| visit.load.warns("route '" + visit.route.id() + "'", "takes '" + header + "' from the client"),
				"The client's own '" + header + "' reached " + arrival.server(), visit);
	}

}
