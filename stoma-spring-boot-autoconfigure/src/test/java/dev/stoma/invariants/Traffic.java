package dev.stoma.invariants;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.web.server.WebFilter;

/** Sends the requests of one case, and ties each arrival and reply to its visit. */
final class Traffic {

	private static final String VISIT = "x-visit";

	/**
	 * Never reused, so that a late request of an earlier case is not taken for a new one.
	 */
	private static final AtomicInteger NUMBERS = new AtomicInteger();

	private final Map<String, Visit> visits = new ConcurrentHashMap<>();

	private final Map<String, Arrival> arrivals = new ConcurrentHashMap<>();

	private final Answer.Sharing sharing;

	private volatile Sinks.Empty<Void> allSent = Sinks.empty();

	Traffic(Answer.Sharing sharing) {
		this.sharing = sharing;
	}

	/** Sends the requests together: no server answers until all are under way. */
	void send(WebFilter gateway, List<Visit> together) {
		this.allSent = Sinks.empty();
		List<Mono<?>> steps = new ArrayList<>();
		for (Visit visit : together) {
			String number = String.valueOf(NUMBERS.incrementAndGet());
			this.visits.put(number, visit);
			steps.add(Client.send(gateway, visit.request.header(VISIT, number), this.arrivals::get)
				.doOnNext((reply) -> visit.reply = reply));
		}
		steps.add(Mono.fromRunnable(this.allSent::tryEmitEmpty));
		Flux.merge(steps).blockLast(Duration.ofSeconds(20));
	}

	Mono<Answer> arrive(Server server, String target, List<Map.Entry<String, String>> headers, String body) {
		return Flux.fromIterable(headers)
			.filter((header) -> header.getKey().equals(VISIT))
			.mapNotNull((header) -> this.visits.get(header.getValue()))
			.next()
			.map((visit) -> {
				Arrival arrival = new Arrival(visit, server, target, headers, body);
				int number = NUMBERS.incrementAndGet();
				this.arrivals.put(String.valueOf(number), arrival);
				visit.arrivals.add(arrival);
				return Answer.to(arrival, number, this.sharing);
			})
			.delayUntil((answer) -> this.allSent.asMono());
	}

}
