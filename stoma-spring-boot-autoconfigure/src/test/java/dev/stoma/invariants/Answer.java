package dev.stoma.invariants;

import java.io.IOException;
import java.util.Map;

import reactor.core.publisher.Flux;

/**
 * What a server sends. A good answer holds each text that a sample {@link Sample#hides
 * hides}.
 */
record Answer(int status, Map<String, String> headers, Flux<String> body) {

	static final String FILLER = "<" + "filler ".repeat(100) + ">";

	/** The header that tells which arrival an answer was given to. */
	static final String SOURCE = "x-arrival";

	static final String INTERNAL = "secret-header";

	static final String START = """
			{"password":"secret-password","email":"secret-email","items":[{"hash":"secret-hash"},{}],""";

	static Answer to(Arrival arrival, int number, Sharing sharing) {
		Call.Outage outage = outage(arrival);
		if (outage == Call.Outage.HANGS_UP) {
			return new Answer(0, Map.of(), Flux.empty());
		}
		if (outage == Call.Outage.FAILS || outage == Call.Outage.FAILS_ONCE) {
			return new Answer(503, Map.of(), Flux.just("down"));
		}
		Flux<String> rest = (outage == Call.Outage.CUTS_BODY) ? Flux.error(new IOException("Cut off"))
				: Flux.just("\"filler\":\"" + FILLER + "\"}");
		return new Answer(200, Map.of(SOURCE, String.valueOf(number), "content-type", "application/json",
				"cache-control", sharing.cacheControl, "x-internal", INTERNAL), rest.startWith(START));
	}

	/** What goes wrong with this arrival. */
	static Call.Outage outage(Arrival arrival) {
		Call.Outage outage = arrival.visit().call.outage();
		boolean spared = arrival.isShadow() || arrival.server() != arrival.visit().chosenServer()
				|| (outage == Call.Outage.FAILS_ONCE && arrival.way().equals("second attempt"));
		return spared ? Call.Outage.NONE : outage;
	}

	/** What the servers say of who may be given their answers. */
	enum Sharing {

		UNSAID("no-transform"), LIFETIME("max-age=60"), MUST_REVALIDATE("must-revalidate"),
		PUBLIC("public, max-age=60");

		private final String cacheControl;

		Sharing(String cacheControl) {
			this.cacheControl = cacheControl;
		}

	}

}
