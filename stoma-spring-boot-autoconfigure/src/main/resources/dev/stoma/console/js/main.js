import { authenticate, onSignInNeeded } from './core/api.js';
import { startRouter } from './core/router.js';
import { applyTheme } from './core/theme.js';
import { emptyState, failurePage } from './ui/states.js';
import { consumerView } from './views/consumer.js';
import { consumersView } from './views/consumers.js';
import { editorView } from './views/editor.js';
import { explainView } from './views/explain.js';
import { historyView } from './views/history.js';
import { overviewView } from './views/overview.js';
import { plansView } from './views/plans.js';
import { revisionView } from './views/revision.js';
import { routeView } from './views/route.js';
import { routesView } from './views/routes.js';
import { createShell } from './views/shell.js';
import { signIn } from './views/sign-in.js';

const VIEWS = {
	'': overviewView,
	'routes': routesView,
	'routes/*': routeView,
	'routes/*/edit': editorView('route'),
	'explain': explainView,
	'consumers': consumersView,
	'consumers/*': consumerView,
	'consumers/*/edit': editorView('consumer'),
	'plans': plansView,
	'plans/*/edit': editorView('plan'),
	'new-route': editorView('route'),
	'new-plan': editorView('plan'),
	'history': historyView,
	'history/*': revisionView,
};

applyTheme();
document.getElementById('starting').remove();
onSignInNeeded(signIn);
await authenticate().catch(signIn);
startRouter(VIEWS, createShell(), {
	missing: () => emptyState('There is no such page', 'Choose one from the bar above.'),
	failed: failurePage,
});
