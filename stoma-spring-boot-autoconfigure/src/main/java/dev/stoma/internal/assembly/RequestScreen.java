package dev.stoma.internal.assembly;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.JudgedValues;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.message.WithheldHeaders;

/** What a route does to a client's headers before its first policy runs. */
final class RequestScreen {

	private final List<String> removed;

	private final Set<String> withheld;

	private final Set<String> judgedHeaders = new HashSet<>(0);

	private final Set<String> judgedParameters = new HashSet<>(0);

	RequestScreen(RoutePlan plan, Set<String> identityHeaders) {
		Set<String> removed = new HashSet<>();
		plan.steps.forEach((step) -> removed.addAll(step.policy().reservedHeaders));
		for (RequestEdit edit : plan.edits) {
			// A rename would carry the client's value past the mark that withholds it.
			String source = edit.renamedFrom();
			if (source != null && !CallerHeaders.isStandard(source)
					&& (identityHeaders.contains(source) || identityHeaders.contains(edit.name()))) {
				removed.add(source);
			}
			if (edit.copiesOtherClientText() && mayBeJudged(plan, edit)) {
				(edit.isHeader() ? this.judgedHeaders : this.judgedParameters).add(edit.name());
			}
		}
		this.removed = List.copyOf(removed);
		this.withheld = removed.containsAll(identityHeaders) ? Set.of() : identityHeaders;
	}

	/**
	 * Java code may read anything. A credential that is replaced draws a doubt instead.
	 */
	private static boolean mayBeJudged(RoutePlan plan, RequestEdit edit) {
		boolean credential = plan.steps.stream().anyMatch((step) -> step.policy().credentials.contains(edit.name()));
		return plan.steps.stream().anyMatch((step) -> credential ? mayJudge(step, edit) : step.policy().controlsAccess);
	}

	private static boolean mayJudge(RoutePlan.Step step, RequestEdit edit) {
		return step.policy().controlsAccess && (step.use().declaration().getType() == null || step.expressions()
			.flatMap((expression) -> expression.arguments(edit.isHeader() ? "header" : "query"))
			.anyMatch((name) -> edit.isHeader() ? HeaderText.sameName(name, edit.name()) : name.equals(edit.name())));
	}

	void applyTo(GatewayRequest request) {
		for (int i = 0; i < this.removed.size(); i++) {
			request.removeHeaderInAnySpelling(this.removed.get(i));
		}
		if (!this.withheld.isEmpty()) {
			WithheldHeaders.mark(MessageParts.of(request), this.withheld);
		}
		if (!this.judgedHeaders.isEmpty() || !this.judgedParameters.isEmpty()) {
			JudgedValues judged = new JudgedValues(this.judgedHeaders, this.judgedParameters);
			MessageParts.of(request).judged(judged);
			request.beforeSend((target, headers) -> {
				String changed = judged.findChanged(headers, target.getRawQuery());
				if (changed != null) {
					throw new GatewayException(400, "invalid_request",
							"The request gives '" + changed + "' a second value under another name");
				}
			});
		}
	}

}
