package dev.stoma.invariants;

/** A body arrives whole, or the request fails. */
final class WholeBodyRule extends Rule {

	WholeBodyRule(History history) {
		super(history);
	}

	@Override
	void check() {
		this.history.arrivals().stream().filter((arrival) -> !arrival.isPart()).forEach(this::checkRequest);
		this.history.visits.forEach(this::checkResponse);
	}

	private void checkRequest(Arrival arrival) {
		Visit visit = arrival.visit();
		Request sent = visit.request;
		saw(!sent.note.isEmpty(), "upload, " + arrival.way());
		saw(sent.note.length() > 1024 && visit.call.outage() != Call.Outage.NONE, "large upload in an outage");
		boolean edited = visit.applying().anyMatch((use) -> use.sample().editsBody);
		boolean whole = arrival.body().equals(sent.body())
				|| (edited && arrival.body().contains(sent.note) && arrival.body().endsWith("}"));
		require(whole && !sent.breaksOff, arrival.server() + " took part of a body for the whole", visit);
	}

	private void checkResponse(Visit visit) {
		Reply reply = visit.reply;
		saw(visit.request.breaksOff, "upload broken off");
		saw(visit.arrivals.stream().anyMatch((arrival) -> Answer.outage(arrival) == Call.Outage.CUTS_BODY),
				"answer cut off");
		if (reply.isSuccess() && reply.whole()) {
			saw(visit.isReused(), "whole answer from a cache");
			require((reply.source() != null) ? reply.body().contains(Answer.FILLER) && reply.body().endsWith("}")
					: visit.applying().anyMatch((use) -> use.sample().answers),
					"The client took part of an answer for the whole", visit);
		}
	}

}
