<@page "Sessions" "Browsers that are logged in, and programs that exchanged a key or a password.">
  <section class="card">
    <@table listing.items, ["Caller", "Roles", "Opened (UTC)", "Last used", "Ends", ""] "No sessions on this page."; it>
      <@cell "Caller">${it.principal}<#if it.current> <span class="badge good">this one</span></#if><small>${it.id[0..7]}<#if it.scope??> in ${it.scope}</#if></small></@cell>
      <@cell "Roles"><@chips it.roles/></@cell>
      <@cell "Opened"><@when it.created_at/></@cell>
      <@cell "Last used"><@when it.last_used_at/></@cell>
      <@cell "Ends"><@when it.expires_at/></@cell>
      <@cell ""><@button do="RevokeSession" with={"id": it.id} danger=true>End</@button></@cell>
    </@table>
    <@more listing/>
  </section>
</@page>
