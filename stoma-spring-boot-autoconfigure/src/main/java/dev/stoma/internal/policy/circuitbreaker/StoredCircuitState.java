package dev.stoma.internal.policy.circuitbreaker;

import java.time.Instant;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * What one circuit knows of its record in the shared store. A poll may have begun before
 * this gateway's own write, so each is judged by when it began.
 */
final class StoredCircuitState {

	private final SerialTasks writes = new SerialTasks();

	private long knownMillis;

	/** Since when the store holds the record of the present opening. */
	private @Nullable Long presentSince;

	private @Nullable Long deletedAt;

	private int deleting;

	private boolean adopted;

	private int generation;

	/** The circuit has changed state. */
	synchronized void stateChanged() {
		this.generation++;
		this.presentSince = null;
		this.adopted = false;
	}

	synchronized void store(CircuitSharing sharing, String name, Instant until) {
		this.knownMillis = until.toEpochMilli();
		int opening = this.generation;
		this.writes.add(sharing.open(name, until).doOnSuccess((done) -> stored(opening)));
	}

	private synchronized void stored(int opening) {
		if (opening == this.generation) {
			this.presentSince = System.nanoTime();
		}
	}

	synchronized void delete(CircuitSharing sharing, String name) {
		this.deleting++;
		this.writes.add(sharing.close(name).doOnTerminate(this::deleted));
	}

	private synchronized void deleted() {
		this.deleting--;
		this.deletedAt = System.nanoTime();
	}

	/** Completes once the writes made so far have ended. */
	Mono<Void> written() {
		return this.writes.drained();
	}

	synchronized void adopted() {
		this.adopted = true;
		this.presentSince = System.nanoTime();
	}

	synchronized boolean isAdopted() {
		return this.adopted;
	}

	/** Whether a record is another gateway's, and seen for the first time. */
	synchronized boolean isNewRemoteRecord(Instant until, long readAt) {
		if (this.deleting > 0 || (this.deletedAt != null && readAt - this.deletedAt < 0)) {
			return false;
		}
		boolean news = until.toEpochMilli() != this.knownMillis;
		this.knownMillis = until.toEpochMilli();
		return news;
	}

	/** Whether a poll that found no record shows that another gateway deleted it. */
	synchronized boolean wasDeleted(long readAt) {
		return this.presentSince != null && readAt - this.presentSince >= 0;
	}

}
